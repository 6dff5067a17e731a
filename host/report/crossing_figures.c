#include "report/crossing_figures.h"

#include "report/text.h"

#include <math.h>
#include <stdlib.h>

enum { EIGENVECTORS_SHOWN = 8 };

void tg_text_figures(tg_text *table, const tg_crossing *crossing) {
    const bool hopf = crossing->omega > 0;
    const double coefficient = hopf ? crossing->l1 : crossing->cubic;
    if (hopf)
        tg_text_printf(table, " %11.7g", crossing->omega);
    if (isfinite(crossing->speed.re))
        tg_text_printf(table, " %*.5g", hopf ? 11 : 23, crossing->speed.re);
    if (isfinite(coefficient))
        tg_text_printf(table, "  %s (%s = %.4g)",
                       crossing->degenerate ? "degenerate"
                       : coefficient < 0    ? "supercritical"
                                            : "subcritical",
                       hopf ? "l1" : "cubic", coefficient);
}

static void print_complex(tg_text *table, tg_root z) {
    tg_text_printf(table, "%.7g", z.re);
    if (z.im != 0)
        tg_text_printf(table, " %c %.7gi", z.im < 0 ? '-' : '+', fabs(z.im));
}

static bool bounds_stability(const tg_hopf_report *report, double value) {
    for (int k = 0; k < report->stable_count; k++) {
        if (report->stable[k].low == value || report->stable[k].high == value)
            return true;
    }
    return false;
}

void tg_text_eigenvectors(tg_text *table, const tg_case *model, const char *parameter,
                          const tg_hopf_report *report) {
    for (int k = 0, shown = 0; k < report->crossing_count && shown < EIGENVECTORS_SHOWN; k++) {
        const tg_crossing *each = &report->crossings[k];
        if (!each->eigenvector || !bounds_stability(report, each->value))
            continue;
        shown++;
        tg_text_printf(table, "\nAt %s = %.8g, mode %s:", parameter, each->value,
                       tg_mode_label(&each->mode).text);
        if (isfinite(each->speed.re)) {
            tg_text_add(table, "\n  speed        ");
            print_complex(table, each->speed);
        }
        for (int s = 0; s < model->species_count; s++) {
            tg_text_printf(table, "\n  %-11s  %s = ", s ? "" : "eigenvector",
                           model->species[s].name);
            print_complex(table, each->eigenvector[s]);
        }
        tg_text_add(table, "\n");
    }
}

static void add_complex(tg_json *json, const char *key, tg_root z) {
    if (isfinite(z.re))
        tg_json_numbers(json, key, (double[]){z.re, z.im}, 2);
    else
        tg_json_string(json, key, NULL);
}

void tg_json_figures(tg_json *json, const tg_case *model, const tg_crossing *crossing) {
    tg_json_number(json, "cubic", crossing->cubic);
    tg_json_bool(json, "degenerate", crossing->degenerate);
    add_complex(json, "speed", crossing->speed);
    if (!crossing->eigenvector) {
        tg_json_string(json, "eigenvector", NULL);
        return;
    }
    tg_json_open(json, "eigenvector", '{');
    for (int s = 0; s < model->species_count; s++)
        add_complex(json, model->species[s].name, crossing->eigenvector[s]);
    tg_json_close(json, '}');
}

void tg_dataset_figures(tg_dataset *file, const tg_case *model, tg_extent extent,
                        const tg_crossing *crossings) {
    const size_t n = (size_t)model->species_count, size = extent.size * n;
    double *real = calloc(2 * size + extent.size + 1, sizeof *real);
    if (!real) {
        tg_dataset_note(file, NC_ENOMEM);
        return;
    }
    double *imaginary = real + size, *degenerate = imaginary + size;
    for (size_t k = 0; k < size; k++) {
        const tg_root *eigenvector = crossings[k / n].eigenvector;
        real[k] = eigenvector ? eigenvector[k % n].re : NAN;
        imaginary[k] = eigenvector ? eigenvector[k % n].im : NAN;
    }
    for (size_t k = 0; k < extent.size; k++)
        degenerate[k] = crossings[k].degenerate;
    const tg_extent extents[] = {extent, {"species", n}};
    TG_COLUMN(file, "cubic", "cubic coefficient of a Turing point", extent, crossings, cubic);
    tg_dataset_array(file, "degenerate", "1 where l1 or cubic has no sure sign", 1, &extent,
                     degenerate);
    TG_COLUMN(file, "speed_real", "derivative of the growth rate by the parameter", extent,
              crossings, speed.re);
    TG_COLUMN(file, "speed_imaginary", "derivative of the frequency by the parameter", extent,
              crossings, speed.im);
    tg_dataset_array(file, "eigenvector_real", "real part of the eigenvector", 2, extents, real);
    tg_dataset_array(file, "eigenvector_imaginary", "imaginary part of the eigenvector", 2, extents,
                     imaginary);
    free(real);
}
