/* Reading typed values out of a case's tree.
 *
 * A reader remembers its first failure. After that its functions change nothing that matters and return
 * harmless values, so a section can be read straight through and checked once. Defaults are written into the
 * tree, which thereby becomes the complete record of the case. */
#pragma once

#include "host/case/formula.h"

typedef struct {
    arena *memory;
    node *root;
    formula_scope scope;
    expression *graph;
    instruction *code;
    int code_length;
    const double *values; /* of the random variables, in the middle of their ranges */
    bool *used;           /* which of them a formula has named */
    node nothing;         /* stands in for what is missing */
    ms_status status;
    ms_error *error;
} case_reader;

/* The keys of `scheme`, besides `stepper`. */
#define FINITE_DIFFERENCE_KEYS                                                                               \
    "reconstruction form flux variables positivity low_mach epsilon alpha_r c cutoff limiter psi"
#define VOLUME_KEYS                                                                                          \
    "splitting u_scale length_scale time_scale indicator euler_weight tolerance theta_min theta_rule"
#define SPECTRAL_KEYS                                                                                        \
    "corrector corrector_modes corrector_iterations corrector_terms corrector_rebuild padding"

/* Complains about `at` unless the condition holds. Returns whether all is well so far. */
PRINTF_LIKE(4) bool require(case_reader *reader, bool condition, const node *at, const char *format, ...);

/* Passes on an allocation, noting if it failed. */
void *allocated(case_reader *reader, void *memory);

/* Requires a map with only these keys, separated by spaces. */
void expect_keys(case_reader *reader, node *map, const char *keys);

/* Returns a section of the case, after checking its keys. A section that was left out is empty. */
node *open_section(case_reader *reader, const char *name);

node *required_value(case_reader *reader, node *map, const char *key, const char *example);

/* Returns the value of a key. If the key is missing, it is first added with this YAML as its value. */
PRINTF_LIKE(4) node *value_or(case_reader *reader, node *map, const char *key, const char *format, ...);

double read_number(case_reader *reader, const node *value);
double read_positive(case_reader *reader, const node *value);
/* Requires that a number which came from `value` is finite and above a bound. */
bool check_above(case_reader *reader, const node *value, double number, double above);
int read_integer(case_reader *reader, const node *value, int least, int most);
unsigned long long read_seed(case_reader *reader, node *section);
bool read_flag(case_reader *reader, const node *value);

/* These go through the entries of a list. A value that is not a list counts as a list of one. */
int entry_count(const node *value);
node *entry_at(node *value, int index);

/* Requires `count` entries; `what` says what they are. */
bool expect_entries(case_reader *reader, const node *value, int count, const char *what);

/* Returns the index of a name in a table whose rows start with their names. */
int read_choice(case_reader *reader, const node *value, const void *table, int count, size_t row_size);
#define READ_CHOICE(reader, value, table) read_choice(reader, value, table, COUNT_OF(table), sizeof *(table))

/* Refuses a key that has no use here, if it is there. */
void forbid_key(case_reader *reader, const node *map, const char *key, const char *reason);

/* Compiles a formula that may use the variables in a mask. */
formula read_formula(case_reader *reader, const node *value, unsigned variables);

/* Does the same, but gives an empty formula for a plain 0. */
formula read_formula_or_none(case_reader *reader, const node *value, unsigned variables);

/* Does the same for a derivative of the formula with respect to one variable. */
formula read_derivative(case_reader *reader, const node *value, unsigned variables, int variable, int times);

/* These are the two halves of read_formula(). The first leaves the formula in reader->graph. */
int read_term(case_reader *reader, const node *value, unsigned variables);
formula compile_term(case_reader *reader, const node *value, int result);

/* Adds another formula to that graph. */
int read_further_term(case_reader *reader, const node *value, unsigned variables);

/* Requires that a key of `constants` or of the random variables can be a name in formulas. */
bool expect_free_name(case_reader *reader, const node *entry);
