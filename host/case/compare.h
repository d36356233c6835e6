/* Whether two cases are the same run, so that one can go on from the other's checkpoint. */
#pragma once

#include "host/case/problem.h"

/* Refuses the first key in which a case differs from the `earlier` text, which is from the file `source`. */
ms_status compare_cases(const problem *setup, const char *earlier, const char *source, ms_error *error);
