#include "host/output/summary.h"

#include <math.h>

#include "host/output/directory.h"
#include "host/stepping/solver.h"

enum { SUMMARY_FORMAT = 1 };

static short_text json_number(double value)
{
    return isfinite(value) ? exact_digits(value) : (short_text){"null"};
}

static void append_text_member(text_buffer *json, const char *name, const char *text)
{
    append(json, "  \"%s\": ", name);
    append_json_string(json, text);
    append(json, ",\n");
}

static void append_estimates(text_buffer *json, const uncertainty_choice *choice, const work_report *work)
{
    if (choice->tolerance > 0)
        append(json, ",\n  \"tolerance\": %s,\n  \"sampling_error\": %s", json_number(choice->tolerance).text,
               json_number(work->sampling_error).text);
    if (choice->method != METHOD_MULTILEVEL)
        return;
    append(json, ",\n  \"grid_error\": %s,\n  \"levels\": [", json_number(work->grid_error).text);
    for (int n = 0; n < work->level_count; n++)
        append(json, "%s\n    {\"cells\": [%d, %d], \"samples\": %d}", n ? "," : "", work->levels[n].cells[0],
               work->levels[n].cells[1], work->levels[n].samples);
    append(json, "\n  ]");
}

ms_status write_summary(const char *directory, const problem *setup, const run_summary *summary,
                        ms_error *error)
{
    const ms_statistics *run = &summary->statistics;
    file_path path;
    TRY(make_path(&path, error, "%s/" SUMMARY_NAME, directory));
    text_buffer json = {0};
    append(&json, "{\n  \"format_version\": %d,\n", SUMMARY_FORMAT);
    append_text_member(&json, "title", setup->title);
    append_text_member(&json, "version", ms_version());
    append_text_member(&json, "status", summary->status);
    if (summary->message)
        append_text_member(&json, "message", summary->message);
    if (*run->warnings)
        append_text_member(&json, "warnings", run->warnings);
    const scheme_text scheme = describe_scheme(setup);
    if (*scheme.text)
        append_text_member(&json, "scheme", scheme.text);
    append_text_member(&json, "backend", run->backend == MS_BACKEND_CUDA ? "cuda" : "cpu");
    append_text_member(&json, "device", run->device);
    append_text_member(&json, "precision", precision_names[run->precision]);
    append(&json,
           "  \"threads\": %d,\n  \"ranks\": %d,\n  \"cells\": %lld,\n  \"time\": %s,\n  \"steps\": %lld,\n"
           "  \"limited_steps\": %lld,\n  \"rejected_steps\": %lld,\n  \"rhs_evaluations\": %lld,\n  "
           "\"stepping_seconds\": %.6g",
           run->threads, run->ranks, run->cells, json_number(run->time).text, run->steps, run->limited_steps,
           run->rejected_steps, run->rhs_evaluations, run->stepping_seconds);
    append(&json, ",\n  \"cell_updates\": %.0f", summary->work.cell_updates);
    if (setup->scheme.volumes.implicit && !run->samples)
        append(&json,
               ",\n  \"newton_iterations\": %lld,\n  \"linear_iterations\": %lld,\n  \"backtracks\": %lld,\n "
               " \"frozen_restarts\": %lld,\n  \"halved_steps\": %lld",
               run->newton.iterations, run->newton.linear_iterations, run->newton.backtracks,
               run->newton.frozen_restarts, run->newton.halved_steps);
    if (is_sath(setup) && !run->samples)
        append(&json, ",\n  \"sweeps\": %lld", run->newton.sweeps);
    if (setup->uncertainty.method)
        append(&json, ",\n  \"method\": \"%s\",\n  \"%s\": %d", method_names[setup->uncertainty.method],
               run->samples ? "samples" : "modes", run->samples ? run->samples_done : run->modes);
    append_estimates(&json, &setup->uncertainty, &summary->work);
    int written = 0;
    for (int n = 0; summary->errors && n < setup->variable_count; n++)
        if (is_available(setup, n))
            append(&json, "%s\n    \"%s\": {\"l1\": %s, \"linf\": %s}",
                   written++ ? "," : ",\n  \"errors\": {", setup->fields[n].name,
                   json_number(summary->errors[n].l1).text, json_number(summary->errors[n].linf).text);
    append(&json, "%s\n}\n", written ? "\n  }" : "");
    return save_text(path.text, &json, error);
}
