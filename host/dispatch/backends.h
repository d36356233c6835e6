/* Choosing where and how to compute. */
#pragma once

#include "host/stepping/solver.h"

/* Also tells the user what `auto` chose and why. `device` is the index of a GPU, or CURRENT_DEVICE. */
ms_status choose_compute(const problem *setup, const ms_options *options, int device, communicator *comm,
                         compute_choice *compute, ms_error *error);

/* If the options gave a device, makes it that of the calling thread. */
ms_status select_given_device(const compute_choice *compute, ms_error *error);

ms_status list_devices(ms_list_entry *entry, void *context, ms_error *error);
