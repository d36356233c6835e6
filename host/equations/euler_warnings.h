#pragma once

#include "host/case/watch.h"

extern const watch_rules euler_watch;
