/* Finds a `where` that selects no cell. That is usually a mistake, or a region narrower than a cell. */
#pragma once

#include "host/case/problem.h"

/* This is for finite differences without random inputs. Conditions that depend on t are passed over. */
void notify_of_unused_conditions(const problem *setup, const ms_options *options);
