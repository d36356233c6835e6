/* The tasks that evaluate what a case gives: its initial state, and the channels of its drive. They take one
 * site at a time, and return false if they meet a bad value. */
#pragma once

#include "kernels/math/conditions.h"
#include "kernels/math/yee/averaging.h"

/* A value in the user's units, with the condition that gives it or whose `where` is undefined. */
typedef struct {
    double value;
    const region_condition *condition;
    bool undefined, from_file;
} given_value;

KERNEL_FN given_value given_by(const yee_memory *memory, int member, condition_list list, int component,
                               const double place[VARIABLE_COUNT])
{
    condition_table table = memory->plan.conditions;
    table.code = (const instruction *)buffer_of(memory, BUFFER_CODE, member);
    given_value given = {(double)NAN, NULL, false, false};
    given.condition = condition_at(&table, list, place, &given.undefined);
    if (!given.undefined)
        given.value = evaluate(table.code, given.condition->state[component], place);
    return given;
}

/* The layers start empty. */
KERNEL_FN given_value initial_at(const yee_memory *memory, int member, int component, int column, int row)
{
    const yee_plan *plan = &memory->plan;
    const site_role role = role_of(&plan->lattice, component, column, row);
    if (!role.held || (!role.inside && role.side < 0))
        return (given_value){0, NULL, false, false};
    given_value given = given_by(memory, member, role.side >= 0 ? plan->sides[role.side] : plan->initial,
                                 component, role.place);
    given.from_file = role.side < 0 && plan->from_file[component] && !given.undefined &&
                      given.condition == &plan->conditions.entries[plan->initial.first];
    if (given.from_file)
        given.value = plan->file_values[site_offset(&plan->states, component, column, row)];
    given.value *= component == EZ ? 1 : role.share;
    return given;
}

/* TASK_STATES: the rows are each row's components. */
KERNEL_FN bool fill_state(const yee_memory *memory, int member, int line, int column)
{
    const yee_plan *plan = &memory->plan;
    const int row = line / YEE_COMPONENTS, component = line % YEE_COMPONENTS;
    const double value = initial_at(memory, member, component, column, row).value;
    ((double *)buffer_of(memory, BUFFER_STATES, member))[site_offset(&plan->states, component, column, row)] =
        value;
    return fabs(value / plan->units[component]) < plan->largest;
}

/* Gives the site of Ez, or of H, that lies just outside the side through which a plane wave enters. `n`
 * counts along that side. */
SHARED_FN void site_before_wave(const yee_plan *plan, bool electric, int n, int index[2])
{
    const int axis = plan->wave_side / 2, low = plan->lattice.margins[2 * axis];
    const int across = plan->wave_side % 2 ? low + plan->lattice.cells[axis] + 1 : low - electric;
    index[0] = axis ? n : across;
    index[1] = axis ? across : n;
}

/* TASK_INCIDENT: checks that one medium fills the side through which a plane wave enters. A column counts
 * along the side. */
KERNEL_FN bool is_in_incident_medium(const yee_memory *memory, int member, int column)
{
    const yee_plan *plan = &memory->plan;
    if (!role_along(&plan->lattice, 1 - plan->wave_side / 2, false, column).held)
        return true;
    int index[2];
    site_before_wave(plan, true, column, index);
    index[plan->wave_side / 2] += plan->wave_side % 2 ? -1 : 1;
    const cell_means means = means_at(memory, member, EZ, index[0], index[1]);
    bool same = true;
    unrolled_for (int k = 0; k < PROPERTY_COUNT; k++)
        same &= fabs(means.of[k] - plan->incident_medium.properties[k]) <=
                1e-9 * plan->incident_medium.properties[k];
    return same;
}

/* A side gives Ez at the end of a step, and a current flows at its middle. */
KERNEL_FN given_value channel_at(const yee_memory *memory, int member, const drive_channel *channel,
                                 const yee_instant *instant, double place[VARIABLE_COUNT])
{
    const yee_plan *plan = &memory->plan;
    const bool on_side = channel->kind == CHANNEL_SIDE;
    const site_role role = role_of(&plan->lattice, EZ, channel->index[0], channel->index[1]);
    unrolled_for (int n = 0; n < VARIABLE_COUNT; n++)
        place[n] = n != VARIABLE_T ? role.place[n] : on_side ? instant->end : instant->middle;
    if (on_side)
        return given_by(memory, member, plan->sides[role.side], EZ, place);
    const double value =
        channel->kind == CHANNEL_INCIDENT
            ? instant->incident[channel->index[0]]
            : evaluate((const instruction *)buffer_of(memory, BUFFER_CODE, member), channel->waveform, place);
    return (given_value){value, NULL, false, false};
}

/* TASK_DRIVE: a row is a step of the march, and a column is a channel. A kick needs only the plane wave. */
KERNEL_FN bool fill_drive(const yee_memory *memory, int member, int step, int column)
{
    const yee_plan *plan = &memory->plan;
    const drive_channel *channel = &plan->channels[column];
    const yee_instant *instant = (const yee_instant *)memory->buffers[BUFFER_INSTANTS] + step;
    double place[VARIABLE_COUNT];
    const double value = step || channel->kind == CHANNEL_INCIDENT
                             ? channel_at(memory, member, channel, instant, place).value * channel->scale
                             : 0;
    write_number_at(
        plan->single, buffer_of(memory, BUFFER_DRIVE, member), (ptrdiff_t)step * plan->channel_count + column,
        channel->kind != CHANNEL_SIDE && fabs(value) < (plan->single ? 0x1p-60 : 0x1p-320) ? 0 : value);
    return fabs(value) < plan->largest;
}
