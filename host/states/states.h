/* Checks of the states that users give, and the messages for those that are not admissible. */
#pragma once

#include "host/case/equation.h"
#include "host/case/fields.h"

/* Returns the first variable that makes a state inadmissible, or -1. */
int bad_variable(const problem *setup, const double state[MAX_COMPONENTS]);
short_text value_text(double value);

/* Describes a variable for a message, such as "the density is -1". */
typedef struct {
    char text[120];
} variable_text;
variable_text describe_variable(const problem *setup, int variable, double value);

/* Says what is wrong with a state: its `where`, a variable, or else the equation's formulas. */
ms_status refuse_state(const problem *setup, const given_state *given, ms_error *error);

/* Whether a condition has given a state that may be used. If not, refuse_state() says why. */
bool is_valid_state(const problem *setup, const given_state *given);
