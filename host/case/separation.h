/* Formulas taken apart by what they depend on, so that each part is evaluated no more often than it changes.
 */
#pragma once

#include "host/case/problem.h"
#include "host/case/reader.h"

/* Reads a formula of x and y, and makes profiles of its costliest parts that depend on one of them alone. */
hoisted_formula read_hoisted(case_reader *reader, const node *value);

/* Reads a formula of x, y and t as a product of a factor in space and a factor in time. If it is not written
 * as one, the first factor is the whole of it. */
void read_product(case_reader *reader, const node *value, formula *in_space, formula *in_time);
