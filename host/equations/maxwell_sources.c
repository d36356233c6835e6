#include "host/equations/maxwell_sources.h"

#include <limits.h>

#include "host/case/separation.h"

enum { MAX_SOURCES = 1000 };

static void read_position(case_reader *reader, node *point, const uniform_grid *grid, double at[2])
{
    reader->scope.no_random =
        "a line current stays in one place; for a random position give a narrow distributed current";
    double place[MAX_AXES] = {0};
    read_point(reader, point, grid, place);
    reader->scope.no_random = NULL;
    at[0] = place[0];
    at[1] = place[1];
}

static void read_plane_wave(case_reader *reader, node *entry, problem *setup, wave_source *source)
{
    expect_keys(reader, entry, "plane_wave from periods");
    require(reader, !setup->has_plane_wave, entry, "a case takes one plane wave");
    setup->has_plane_wave = true;
    reader->scope.no_random = "all samples share one plane wave";
    source->kind = SOURCE_PLANE_WAVE;
    source->waveform = read_formula(reader, source->given, USES_T);
    source->side =
        read_choice(reader, required_value(reader, entry, "from", "left"), side_names, 4, sizeof *side_names);
    const node *periods = find_key(entry, "periods");
    source->periods = periods ? read_integer(reader, periods, 0, INT_MAX / 2) : 0;
    const int across = 1 - source->side / 2;
    require(reader, !periods || 2 * source->periods < setup->grid.cells[across], periods,
            "each period needs more than 2 cells along %s", axis_names[across]);
    reader->scope.no_random = NULL;
}

static void read_source(case_reader *reader, node *entry, problem *setup, wave_source *source)
{
    require(reader, entry->kind == NODE_MAP, entry,
            "expected a source, such as {at: [0, 0], current: sin(t)} or {plane_wave: sin(t), from: left}");
    expect_keys(reader, entry, "current at plane_wave from periods");
    if ((source->given = find_key(entry, "plane_wave"))) {
        read_plane_wave(reader, entry, setup, source);
        return;
    }
    source->given = required_value(reader, entry, "current", "sin(t)");
    forbid_key(reader, entry, "from", "applies only to a plane wave");
    forbid_key(reader, entry, "periods", "applies only to a plane wave");
    node *point = find_key(entry, "at");
    source->kind = point ? SOURCE_LINE : SOURCE_DISTRIBUTED;
    if (point) {
        read_position(reader, point, &setup->grid, source->at);
        source->waveform = read_formula(reader, source->given, USES_T);
    } else {
        read_product(reader, source->given, &source->shape, &source->waveform);
    }
}

void read_sources(case_reader *reader, node *section, problem *setup)
{
    node *list = find_key(section, "sources");
    wave_choice *waves = &setup->waves;
    if (!list || !entry_count(list) ||
        !require(reader, setup->uncertainty.method != METHOD_CHAOS, list, NOT_FOR_CHAOS("sources")) ||
        !require(reader, entry_count(list) <= MAX_SOURCES, list, "the limit is %d sources", MAX_SOURCES) ||
        !(waves->sources = allocated(
              reader, arena_allocate(reader->memory, (size_t)entry_count(list), sizeof(wave_source)))))
        return;
    for (int distributed = 0; waves->source_count < entry_count(list) && reader->status == MS_OK;
         waves->source_count++) {
        node *entry = entry_at(list, waves->source_count);
        read_source(reader, entry, setup, &waves->sources[waves->source_count]);
        distributed += waves->sources[waves->source_count].kind == SOURCE_DISTRIBUTED;
        require(reader, distributed <= MAX_CURRENTS, entry,
                "the limit is %d distributed currents; add up those that share a waveform", MAX_CURRENTS);
    }
}
