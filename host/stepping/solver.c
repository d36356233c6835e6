/* What solvers share. */
#include "host/stepping/solver.h"

#include <math.h>
#include <string.h>

#include "host/base/machine.h"
#include "host/stepping/ensemble.h"

const char *const precision_names[] = {[MS_DOUBLE] = "double", [MS_SINGLE] = "single", [MS_MIXED] = "mixed"};

ms_precision precision_of_choice(const compute_choice *compute)
{
    return compute->single ? MS_SINGLE : compute->mixed ? MS_MIXED : MS_DOUBLE;
}

memory_need place_memory(const compute_choice *compute, size_t engine, size_t shared)
{
    return compute->backend->has_own_memory ? (memory_need){shared, engine} : (memory_need){engine, 0};
}

ms_status nothing_to_do(UNUSED solver *self, UNUSED ms_error *error) { return MS_OK; }

ms_status check_partition(const problem *setup, const row_partition *partition, int least, ms_error *error)
{
    const int most = partition->rows / least;
    if (partition->comm && size_of(partition->comm) > most)
        return FAIL_AT(error, node_of(setup, "grid", "cells"),
                       "ranks share the grid along %s, and each needs %d rows; take at most %d, not %d",
                       axis_names[partition->axis], least, most ? most : 1, size_of(partition->comm));
    return MS_OK;
}

static void read_own_snapshot(const void *context, int dataset, const cell_box *box, double *values)
{
    const solver *self = context;
    self->methods->read_snapshot(self, dataset, box, values);
}

static void read_own_state(const void *context, int dataset, const cell_box *box, double *values)
{
    const solver *self = context;
    self->methods->read_state(self, dataset, box, values);
}

grid_reader snapshot_reader(const solver *self)
{
    return (grid_reader){&self->partition, read_own_snapshot, self};
}
grid_reader state_reader(const solver *self) { return (grid_reader){&self->partition, read_own_state, self}; }

void add_history_column(solver *self, const char *name, double value)
{
    self->column_names[self->column_count] = name;
    self->column_values[self->column_count++] = value;
}

void record_sample_probes(const probe_table *table, int slot, time_step step, double (*earlier)[MAX_FIELDS],
                          double (*now)[MAX_FIELDS])
{
    fill_probe_table(table, slot, (probe_reading){step.start, step.dt > 0 ? earlier : now},
                     (probe_reading){step.end, now});
    memcpy(earlier, now, (size_t)table->setup->output.probe_count * sizeof *now);
}

size_t memory_for_members(const compute_choice *compute)
{
    const size_t host = usable_memory() / 4, device = compute->device.memory / 4 * 3;
    return device && device < host ? device : host;
}

int members_wanted(const compute_choice *compute, size_t cells, int cells_per_thread)
{
    const int fill = compute->backend->cells_to_fill;
    return (int)fmin(MAX_MEMBERS, fill ? ceil(fill / (double)cells)
                                       : compute->threads * ceil(cells_per_thread / (double)cells));
}

bool has_warned(const warning_list *warnings, int kind) { return strchr(warnings->kinds, 'a' + kind); }

void warn(warning_list *warnings, int kind, int sample, const char *format, ...)
{
    const size_t count = strlen(warnings->kinds);
    if (has_warned(warnings, kind) || count + 1 == sizeof warnings->kinds)
        return;
    warnings->kinds[count] = (char)('a' + kind);
    char line[300], whose[40] = "";
    va_list arguments;
    va_start(arguments, format);
    format_into(line, sizeof line, format, arguments);
    va_end(arguments);
    if (sample >= 0)
        print_into(whose, sizeof whose, " (first in sample %d)", sample);
    const size_t used = strlen(warnings->text);
    print_into(warnings->text + used, sizeof warnings->text - used, "%s%s\n", line, whose);
}

void merge_warnings(warning_list *warnings, const warning_list *more)
{
    const char *line = more->text;
    for (const char *kind = more->kinds; *kind && *line; kind++) {
        const size_t length = strcspn(line, "\n");
        warn(warnings, *kind - 'a', -1, "%.*s", (int)length, line);
        line += length + (line[length] != 0);
    }
}
