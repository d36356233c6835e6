#include "host/solvers/spectral/corrector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static long long cube(int k) { return (long long)k * k * k; }

/* Each mode has its linear wave in addition to the terms that the case allows. */
static size_t max_terms(const corrector_choice *choice)
{
    return (size_t)choice->terms + MAX_CORRECTED_MODES;
}

/* One mode's source has each term twice at most, and a term integrates into one for each power. */
static size_t max_unpruned(const corrector_choice *choice)
{
    return max_terms(choice) * (1 + 2 * ((size_t)choice->iterations + 2));
}

size_t corrector_bytes(const corrector_choice *choice) { return max_terms(choice) * sizeof(corrector_term); }

size_t workspace_bytes(const corrector_choice *choice)
{
    return max_unpruned(choice) * (sizeof(corrector_term) + 2 * sizeof(int));
}

bool allocate_corrector(const corrector_choice *choice, arena *memory, term_list *corrector)
{
    return (corrector->terms = arena_allocate(memory, max_terms(choice), sizeof(corrector_term)));
}

bool allocate_workspace(const corrector_choice *choice, arena *memory, corrector_workspace *workspace)
{
    workspace->table_size = 2 * (int)max_unpruned(choice) - 1;
    workspace->table = arena_allocate(memory, (size_t)workspace->table_size, sizeof(int));
    workspace->next.terms = arena_allocate(memory, max_unpruned(choice), sizeof(corrector_term));
    return workspace->table && workspace->next.terms;
}

/* Adds to the last mode of the list. An entry of the table counts only if its term points back at it, so the
 * table never needs clearing. */
static void add_term(corrector_workspace *workspace, long long frequency, int power,
                     double complex coefficient)
{
    term_list *list = &workspace->next;
    int *end = &list->ends[list->modes];
    const unsigned long long mixed =
        ((unsigned long long)frequency * 16 + (unsigned)power) * 0x9e3779b97f4a7c15ULL >> 32;
    for (int slot = (int)(mixed * (unsigned)workspace->table_size >> 32);;
         slot = (slot + 1) % workspace->table_size) {
        const int n = workspace->table[slot];
        if (n < end[-1] || n >= *end || list->terms[n].slot != slot) {
            workspace->table[slot] = *end;
            list->terms[(*end)++] = (corrector_term){
                .coefficient = coefficient, .frequency = frequency, .power = power, .slot = slot};
            return;
        }
        if (list->terms[n].frequency == frequency && list->terms[n].power == power) {
            list->terms[n].coefficient += coefficient;
            return;
        }
    }
}

/* Adds a solution of phi' - i k^3 phi = coefficient s^power exp(i frequency s). */
static void add_response(corrector_workspace *workspace, long long frequency, int power,
                         double complex coefficient)
{
    const long long detuning = frequency - cube(workspace->next.modes);
    if (detuning == 0) {
        add_term(workspace, frequency, power + 1, coefficient / (power + 1));
        return;
    }
    for (; power >= 0; coefficient *= -power--) {
        coefficient = complex_of(cimag(coefficient), -creal(coefficient)) / (double)detuning;
        add_term(workspace, frequency, power, coefficient);
    }
}

static double complex datum(const corrector_inputs *inputs, int k)
{
    return k > 0 ? inputs->data[k] : conj(inputs->data[-k]);
}

static double size_of(double complex value) { return fabs(creal(value)) + fabs(cimag(value)); }

/* Adds mode k's response to theta0 (theta0 + 2 phi), which equals theta0 (2 theta - theta0). */
static void add_interactions(const corrector_inputs *inputs, const term_list *theta,
                             corrector_workspace *workspace, int k)
{
    for (int l = k - inputs->modes; l <= inputs->modes; l++) {
        if (l == 0 || l == k || size_of(datum(inputs, k - l)) <= inputs->negligible)
            continue;
        const double complex factor = -I * k * inputs->strength * datum(inputs, k - l);
        add_response(workspace, cube(l) + cube(k - l), 0, -factor * datum(inputs, l));
        for (int n = theta->ends[abs(l) - 1]; n < theta->ends[abs(l)]; n++) {
            const corrector_term *term = &theta->terms[n];
            add_response(workspace, (l > 0 ? term->frequency : -term->frequency) + cube(k - l), term->power,
                         2 * factor * (l > 0 ? term->coefficient : conj(term->coefficient)));
        }
    }
}

/* Keeps each mode's first term, which is its linear wave, and those that grow above `least`. */
static void prune(term_list *list, double horizon, double least)
{
    int kept = 0;
    for (int k = 1, n = 0; k <= list->modes; list->ends[k++] = kept)
        for (const int first = n; n < list->ends[k]; n++) {
            double size = size_of(list->terms[n].coefficient);
            for (int p = 0; p < list->terms[n].power; p++)
                size *= horizon;
            if (n == first || (size > least && size < INFINITY))
                list->terms[kept++] = list->terms[n];
        }
}

/* Makes one pass of the iteration. Without `theta` it gives the linear waves alone. */
static void iterate(const corrector_choice *choice, const corrector_inputs *inputs, const term_list *theta,
                    corrector_workspace *workspace)
{
    term_list *next = &workspace->next;
    double least = inputs->negligible;
    for (int k = 1; k <= inputs->modes; k++) {
        next->modes = k;
        next->ends[k] = next->ends[k - 1];
        add_term(workspace, cube(k), 0, 0);
        if (theta)
            add_interactions(inputs, theta, workspace, k);
        for (prune(next, inputs->horizon, least); next->ends[k] > choice->terms + k;)
            prune(next, inputs->horizon, least = 2 * least + 1e-300);
    }
    for (int k = 1; k <= inputs->modes; k++) { /* the linear wave is chosen to match the data */
        corrector_term *wave = &next->terms[next->ends[k - 1]];
        wave->coefficient = inputs->data[k];
        for (const corrector_term *term = wave + 1; term < next->terms + next->ends[k]; term++)
            wave->coefficient -= term->power ? 0 : term->coefficient;
    }
}

void build_corrector(const corrector_choice *choice, const corrector_inputs *inputs,
                     corrector_workspace *workspace, term_list *corrector)
{
    const term_list *next = &workspace->next;
    for (int pass = 0; pass < (choice->level == 2 ? choice->iterations + 2 : 1); pass++) {
        iterate(choice, inputs, pass ? corrector : NULL, workspace);
        corrector->modes = next->modes;
        memcpy(corrector->ends, next->ends, sizeof next->ends);
        memcpy(corrector->terms, next->terms, next->ends[next->modes] * sizeof *next->terms);
    }
}

void seek_corrector(term_list *corrector, double s, double spacing)
{
    for (int n = 0; n < corrector->ends[corrector->modes]; n++) {
        corrector_term *term = &corrector->terms[n];
        term->now = term->coefficient * cexp(I * ((double)term->frequency * s));
        term->turn = cexp(I * ((double)term->frequency * spacing));
    }
}

void sample_corrector(term_list *corrector, int k, double s, bool advancing, double complex *value,
                      double complex *residual)
{
    double complex sum = 0, rest = 0;
    for (int n = corrector->ends[k - 1]; n < corrector->ends[k]; n++) {
        corrector_term *term = &corrector->terms[n];
        double power = 1, derivative = 0;
        for (int p = 0; p < term->power; p++) {
            derivative = derivative * s + power;
            power *= s;
        }
        if (advancing)
            term->now *= term->turn;
        sum += term->now * power;
        rest += term->now * complex_of(derivative, (double)(term->frequency - cube(k)) * power);
    }
    *value = sum;
    *residual = rest;
}
