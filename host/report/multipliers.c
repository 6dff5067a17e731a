#include "report/multipliers.h"

#include "report/text.h"

#include <math.h>
#include <stdlib.h>

enum { VALUES_SHOWN = 3 };

static void add_values(tg_json *json, const char *key, const tg_root *values, int count) {
    tg_json_open(json, key, '[');
    for (int k = 0; k < count; k++)
        tg_json_numbers(json, NULL, (double[]){values[k].re, values[k].im}, 2);
    tg_json_close(json, ']');
}

static void add_mode(const tg_mode_roots *each, tg_json *json) {
    tg_json_open(json, NULL, '{');
    tg_json_index(json, "index", &each->mode);
    tg_json_number(json, "mu", each->mode.mu);
    tg_json_number(json, "mu_grid", each->mode.mu_grid);
    tg_json_number(json, "unstable_roots", each->unstable_roots);
    add_values(json, "roots", each->roots, each->root_count);
    if (each->multipliers) {
        tg_json_number(json, "unstable_multipliers", each->unstable_roots);
        add_values(json, "multipliers", each->multipliers, each->root_count);
    }
    tg_json_close(json, '}');
}

static void print_mode(const tg_mode_roots *each, tg_text *table) {
    const tg_root *values = each->multipliers ? each->multipliers : each->roots;
    tg_text_printf(table, "  %-12s %11.6g %11.6g %9d  ", tg_mode_label(&each->mode).text,
                   each->mode.mu, each->mode.mu_grid, each->unstable_roots);
    if (each->multipliers && each->root_count)
        tg_text_printf(table, "%12.7g  ", hypot(values->re, values->im));
    /* The zeros of conserved totals do not crowd out the other roots. */
    for (int k = 0, shown = 0; k < each->root_count && shown < VALUES_SHOWN; k++) {
        tg_text_printf(table, values[k].im > 0 ? "%s%.5g ± %.5gi" : "%s%.5g", k ? ",  " : "",
                       values[k].re, values[k].im);
        shown += each->multipliers || values[k].re != 0 || values[k].im != 0;
    }
    tg_text_add(table, "\n");
}

void tg_mode_roots_show(const tg_mode_roots *modes, int count, int shown, tg_text *table,
                        tg_json *json) {
    tg_text_printf(table, "  %-12s %11s %11s %9s  %s\n", "mode", "mu", "mu_grid", "unstable",
                   count && modes->multipliers ? "largest size  multipliers" : "rightmost roots");
    tg_json_open(json, "modes", '[');
    for (int m = 0; m < count; m++) {
        add_mode(&modes[m], json);
        if (m < shown)
            print_mode(&modes[m], table);
    }
    tg_json_close(json, ']');
    if (count > shown)
        tg_text_printf(table, "  and %d more, which --json or --modes lists\n", count - shown);
}

void tg_text_ranges(tg_text *table, const tg_case *model, const double *low, const double *high) {
    for (int s = 0; s < model->species_count; s++) {
        if (low[s] == 0 && high[s] == 0)
            tg_text_printf(table, "  %s is absent\n", model->species[s].name);
        else
            tg_text_printf(table, "  %s ranges from %.7g to %.7g\n", model->species[s].name, low[s],
                           high[s]);
    }
}

typedef struct {
    const char *name, *label;
    bool multipliers, imaginary;
} part;

static double entry(const part *which, const tg_mode_roots *mode, size_t k) {
    const tg_root *values = which->multipliers ? mode->multipliers : mode->roots;
    return k >= (size_t)mode->root_count ? NAN : which->imaginary ? values[k].im : values[k].re;
}

void tg_dataset_mode_roots(tg_dataset *file, const char *prefix, int rank, const tg_extent *extents,
                           const tg_mode_roots *modes) {
    static const part PARTS[] = {
        {"root_real", "growth rate", false, false},
        {"root_imaginary", "angular frequency", false, true},
        {"multiplier_real", "real part of the Floquet multiplier", true, false},
        {"multiplier_imaginary", "imaginary part of the Floquet multiplier", true, true}};
    tg_extent all[3] = {extents[0], extents[rank - 1]};
    const size_t count = extents[0].size * (rank > 1 ? extents[1].size : 1);
    size_t most = 0;
    for (size_t m = 0; m < count; m++)
        most = (size_t)modes[m].root_count > most ? (size_t)modes[m].root_count : most;
    all[rank] = (tg_extent){"root", most};
    double *values = calloc(count * most + 1, sizeof *values);
    tg_dataset_note(file, values ? NC_NOERR : NC_ENOMEM);
    for (const part *each = PARTS; values && most && each < PARTS + TG_COUNT(PARTS); each++) {
        if (each->multipliers && !modes->multipliers)
            continue;
        for (size_t n = 0; n < count * most; n++)
            values[n] = entry(each, &modes[n / most], n % most);
        char name[64];
        tg_format(name, sizeof name, "%s%s", prefix, each->name);
        tg_dataset_array(file, name, each->label, rank + 1, all, values);
    }
    free(values);
}

void tg_dataset_orbit(tg_dataset *file, const tg_case *model, const tg_orbit_samples *orbit) {
    const tg_extent extents[] = {{"sample", orbit->count},
                                 {"species", (size_t)model->species_count}};
    tg_dataset_array(file, "orbit_time", "time; that of an impulse stands twice", 1, extents,
                     orbit->times);
    tg_dataset_array(file, "orbit", "density on the periodic orbit", 2, extents, orbit->densities);
}
