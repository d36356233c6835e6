/* Spectra, one panel above another. */
#include "host/output/spectra.h"

#include "host/base/names.h"
#include "host/output/picture/pictures.h"
#include "host/output/picture/series.h"

enum { WIDTH = 1000, MARGIN_RIGHT = 50, PANEL_GAP = 24, MOST_PANELS = 4 };

typedef struct {
    int count;
    struct {
        char name[32];
        int probe;
    } panels[MOST_PANELS];
} panel_list;

static void add_panel(panel_list *list, const char *name, const char *suffix, int probe)
{
    print_into(list->panels[list->count].name, sizeof list->panels->name, "%s%s", name, suffix);
    list->panels[list->count++].probe = probe;
}

/* Gives no panels for a name that is not that of a spectrum. */
static panel_list choose_panels(const problem *setup, const char *name, int probe)
{
    const output_choice *output = &setup->output;
    /* Between open sides the powers depend on the domain's width, so probes say more. */
    const bool usual = same_name(name, ALL_SPECTRA),
               powers = usual && setup->has_plane_wave && probe == NO_PROBE &&
                        (!output->probe_count || is_periodic(setup, 0) || is_periodic(setup, 1));
    panel_list list = {0};
    for (int ratio = 0; ratio < POWER_RATIOS; ratio++)
        if (powers || same_name(name, power_ratio_names[ratio]))
            add_panel(&list, power_ratio_names[ratio], "", NO_PROBE);
    for (int n = 0; n < output->field_count * SPECTRUM_PARTS && !list.count; n++) {
        const char *field = setup->fields[output->fields[n / SPECTRUM_PARTS]].name,
                   *suffix = spectrum_part_suffixes[n % SPECTRUM_PARTS];
        char full[32];
        print_into(full, sizeof full, "%s%s", field, suffix);
        if (!(usual ? n == SPECTRUM_AMPLITUDE : same_name(name, full)))
            continue;
        add_panel(&list, field, suffix, probe == NO_PROBE ? 0 : probe);
        while (probe == NO_PROBE && list.count < MOST_PANELS && list.count < output->probe_count)
            add_panel(&list, field, suffix, list.count);
    }
    return list;
}

bool names_spectra(const problem *setup, const char *name)
{
    return choose_panels(setup, name, NO_PROBE).count > 0;
}

static bool draw_panel(cairo_t *figure, panel area, series_source *source, const problem *setup, bool last)
{
    if (!draw_series(figure, &area, source))
        return false;
    draw_axis(figure, &area, AXIS_LEFT, source->name);
    draw_axis(figure, &area, AXIS_BOTTOM, last ? "frequency" : NULL);
    if (source->probe != NO_PROBE) {
        char label[150];
        print_into(label, sizeof label, "Probe %d of %d, at %s", source->probe + 1, setup->output.probe_count,
                   describe_point(&setup->grid, setup->output.probes[source->probe]).text);
        draw_text(figure, area.left, area.top - TEXT_SIZE * 0.8, 0, label);
    }
    return true;
}

/* Returns NULL if a dataset cannot be read. */
static cairo_t *draw_panels(const problem *setup, const panel_list *list, series_source *source)
{
    static const char *const captions[] = {
        [SPREAD_NONE] = "",
        [SPREAD_QUANTILES] = "The median, within bands that hold 50%, 90% and all of the samples",
        [SPREAD_DEVIATIONS] = "The mean, within bands of one and two standard deviations"};
    const int height = list->count == 1   ? 560
                       : list->count == 2 ? 320
                                          : 220,
              heading = list->panels->probe == NO_PROBE ? 0 : TEXT_SIZE + 4,
              pitch = heading + height + PANEL_GAP;
    source->name = list->panels->name;
    cairo_t *figure = new_figure(MARGIN_LEFT + WIDTH + MARGIN_RIGHT,
                                 MARGIN_TOP + list->count * pitch - PANEL_GAP + MARGIN_BOTTOM, setup->title,
                                 captions[spread_of(source)]);
    for (int n = 0; n < list->count; n++) {
        const panel area = {
            .left = MARGIN_LEFT, .top = MARGIN_TOP + n * pitch + heading, .width = WIDTH, .height = height};
        source->name = list->panels[n].name;
        source->probe = list->panels[n].probe;
        if (!draw_panel(figure, area, source, setup, n == list->count - 1)) {
            cairo_destroy(figure);
            return NULL;
        }
    }
    return figure;
}

ms_status draw_spectra(const problem *setup, const char *path, const char *name, int probe, const char *png,
                       ms_error *error)
{
    const panel_list list = choose_panels(setup, name, probe);
    const bool powers = list.panels->probe == NO_PROBE;
    if (!setup->output.frequency_count)
        return FAIL(error, MS_BAD_INPUT, "this run has no spectra, because its case lacks output.spectra");
    if (powers && !setup->has_plane_wave)
        return FAIL(error, MS_BAD_INPUT, "only a case with a plane wave has a %s", list.panels->name);
    if (powers && probe != NO_PROBE)
        return FAIL(error, MS_BAD_INPUT, "the %s belongs to no probe", list.panels->name);
    if (!powers && !setup->output.probe_count)
        return FAIL(error, MS_BAD_INPUT, "only a case with output.probes has %s", list.panels->name);
    series_source source = {0};
    cairo_t *figure = open_source(&source, path, "frequency") ? draw_panels(setup, &list, &source) : NULL;
    close_source(&source);
    return figure ? save_figure(figure, png, error)
                  : FAIL(error, MS_BAD_INPUT, "%s: cannot read '%s'; the file is missing or damaged", path,
                         list.panels->name);
}
