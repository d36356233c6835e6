/* What a gas adds to the `initial` and `boundary` sections. These are the descriptor's functions. */
#pragma once

#include "host/case/equation.h"

extern const char *const gas_side_words[];

int derive_from_temperature(case_reader *reader, const problem *setup, node *entry,
                            region_condition *condition);
void read_gas_side(case_reader *reader, problem *setup, node *entry, const node *word,
                   region_condition *condition);
void finish_gas_sides(case_reader *reader, problem *setup);
ms_status check_gas_side(const problem *setup, int side, const given_state *given, ms_error *error);
