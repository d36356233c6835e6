/* The key `equation.sources` of Maxwell's equations. */
#pragma once

#include "host/case/sections.h"

#define NOT_FOR_CHAOS(what) "chaos cannot treat " what "; take sobol as uncertainty.method"

void read_sources(case_reader *reader, node *section, problem *setup);
