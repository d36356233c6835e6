/* The index through which ParaView and VisIt read a series of frames. */
#pragma once

#include "host/stepping/solver.h"

ms_status write_xdmf(const char *path, const solver *method, const double *times, int frames,
                     ms_error *error);
