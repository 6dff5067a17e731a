/* An orbit costs too much for the plane to be searched cell by cell, as a steady state's is.
 * Instead it is followed along a net of lines, and each crossing or end on a line is the seed of a
 * curve. Three signs of a curve that meets no line are then pursued, each with a small box of more
 * lines: a curve stops, or its mode's other multipliers change along it, where no other curve is
 * known; two samples differ with no curve between them; or a multiplier comes close to the unit
 * circle between the samples. The method is the project's own. */
#include "theory/orbits/chart/chart.h"

#include "base/error.h"
#include "theory/orbits/chart/islands.h"
#include "theory/orbits/chart/tracer.h"
#include "theory/orbits/core/forms.h"

#include <math.h>

/* As a share of the ranges: how far short of an edge, a rim or each other curves may stop. A curve
 * may touch a fold or a like curve there, and then cannot be followed to the very end. */
#define SHORTFALL 2e-3

enum { MOST_ROUNDS = 60, MOST_REPAIRS = 4, MOST_BOXES = 200 };

/* The rims come first, and are all that there is until the modes are known. */
static size_t family_count(const tg_orbit_chart *chart) {
    return 1 + (chart->families ? TG_CURVE_KINDS * (size_t)chart->sheet.mode_count : 0);
}

static tg_family *family_at(tg_orbit_chart *chart, size_t which) {
    return which ? &chart->families[which - 1] : &chart->rims;
}

static tg_status trace_family(void *context, const tg_worker *worker, size_t item,
                              tg_error *error) {
    (void)error;
    tg_family_trace(worker, family_at(context, item));
    return TG_OK;
}

/* To the nearest other curve of the same mode, of any kind. */
static double distance_to_others(const tg_orbit_chart *chart, const tg_family *family,
                                 const tg_orbit_curve *curve, const tg_mark *mark) {
    double least = INFINITY;
    for (int kind = 0; kind < TG_CURVE_KINDS; kind++)
        least = fmin(least, tg_place_to_family(
                                mark->place, &chart->families[TG_CURVE_KINDS * family->mode + kind],
                                NULL, curve));
    return least;
}

/* Whether there is a reason for a curve to stop at one of its ends. It may go on as another. */
static bool may_stop(const tg_orbit_chart *chart, const tg_family *family,
                     const tg_orbit_curve *curve, const tg_mark *end) {
    const tg_mark *marks = curve->marks.items, *last = &marks[curve->marks.count - 1];
    if (curve->closed || tg_place_to_edge(end->place) < SHORTFALL ||
        tg_place_to_family(end->place, &chart->rims, NULL, curve) < SHORTFALL ||
        (curve->marks.count > 8 && tg_place_distance(marks->place, last->place) < SHORTFALL))
        return true;
    if (tg_mark_is_resonant(family, end))
        return distance_to_others(chart, family, curve, end) < TG_CURVE_MARGIN;
    return tg_place_to_family(end->place, family, end, curve) < SHORTFALL;
}

/* Adds a box wherever another curve should begin, and none is known. */
static void inspect(tg_orbit_chart *chart, const tg_family *family, const tg_orbit_curve *curve) {
    const bool rim = family->mode == TG_RIMS;
    tg_mark *marks = curve->marks.items;
    for (size_t k = 0; k < curve->marks.count; k++) {
        const bool is_end = k == 0 || k + 1 == curve->marks.count;
        if (marks[k].inspected || !marks[k].orbit || (rim && !is_end))
            continue;
        marks[k].inspected = true;
        const double chord = is_end ? 0 : tg_place_distance(marks[k - 1].place, marks[k].place);
        double middle[2];
        tg_sheet_place(&chart->sheet, marks[k].orbit, middle);
        if (is_end ? !may_stop(chart, family, curve, &marks[k])
                   : distance_to_others(chart, family, curve, &marks[k]) > chord + TG_CURVE_MARGIN)
            tg_net_add_box(&chart->net, marks[k].orbit,
                           tg_place_distance(middle, marks[k].place) + chord + 2 * SHORTFALL,
                           rim ? TG_NO_MODE : family->mode, false);
    }
}

/* Follows, searches and traces whatever is new, until nothing more comes of it. */
static tg_status pursue(tg_orbit_chart *chart, tg_error *error) {
    tg_net *net = &chart->net;
    const size_t most_lines = 6 * (MOST_BOXES + 4 * family_count(chart));
    for (int round = 0; round < MOST_ROUNDS && net->lines.count < most_lines; round++) {
        TG_TRY(tg_net_follow(net, &chart->rims, error));
        tg_net_extend(net, &chart->rims);
        if (net->followed < net->lines.count)
            continue;
        if (chart->families)
            TG_TRY(tg_net_search(net, chart->families, error));
        TG_TRY(tg_sheet_each(&chart->sheet, family_count(chart), trace_family, chart, error));
        tg_net_extend(net, &chart->rims);
        for (size_t f = 0; f < family_count(chart); f++) {
            const tg_family *family = family_at(chart, f);
            for (size_t n = 0; n < family->curves.count; n++)
                inspect(chart, family, &family->curves.items[n]);
        }
        if (net->followed == net->lines.count)
            return net->lines.failed ? TG_NO_MEMORY(error) : TG_OK;
    }
    tg_sheet_doubt(&chart->sheet, "the search for curves reached its limit; narrow the ranges");
    return TG_OK;
}

/* A seed that led to no curve may lie at a tip, or where a curve only touches an edge, or where a
 * pair only touches the real axis. */
static void judge_family(tg_orbit_chart *chart, const tg_family *family) {
    bool whole = true;
    for (size_t n = 0; n < family->curves.count; n++) {
        const tg_orbit_curve *curve = &family->curves.items[n];
        whole &= may_stop(chart, family, curve, curve->marks.items) &&
                 may_stop(chart, family, curve, &curve->marks.items[curve->marks.count - 1]);
    }
    for (size_t k = 0; k < family->seeds.count; k++) {
        const tg_mark *seed = &family->seeds.items[k];
        whole &= tg_place_to_edge(seed->place) < TG_CURVE_MARGIN ||
                 tg_place_to_family(seed->place, family, NULL, NULL) < SHORTFALL ||
                 (family->mode != TG_RIMS &&
                  distance_to_others(chart, family, NULL, seed) < TG_CURVE_MARGIN);
    }
    if (!whole)
        tg_sheet_doubt(&chart->sheet,
                       family->mode == TG_RIMS
                           ? "a line on which the orbit ends could not be followed all the way"
                           : "a curve could not be followed to its end");
}

/* Only round the cusp of a fold can the orbit arrive at one place as two. */
static bool folds(const tg_family *rims) {
    for (size_t k = 0; k < rims->seeds.count; k++) {
        if (rims->seeds.items[k].end.kind != TG_DIES_OUT)
            return true;
    }
    return false;
}

tg_status tg_orbit_chart_follow(tg_orbit_chart *chart, const tg_orbit *start, tg_error *error) {
    chart->net.sheet = &chart->sheet;
    chart->rims.mode = TG_RIMS;
    chart->sheet.stage = (tg_interval){0, 0.3};
    tg_orbit *own = tg_orbit_copy(start);
    if (!own)
        return TG_NO_MEMORY(error);
    double elsewhere[2];
    tg_sheet_values(&chart->sheet, (double[]){M_SQRT1_2, M_1_PI}, elsewhere);
    tg_orbit_release_absent(chart->sheet.first, own, elsewhere);
    tg_net_begin(&chart->net, own);
    free(own);
    TG_TRY(pursue(chart, error));
    if (!tg_net_has_orbits(&chart->net))
        return TG_FAIL(error, TG_INVALID,
                       "the orbit exists in too little of these ranges; narrow them "
                       "about the case's own values");
    return folds(&chart->rims) ? tg_net_compare(&chart->net, error) : TG_OK;
}

/* Takes the regular samples, and pursues the curves that they show to be missing. */
static tg_status cross_check(tg_orbit_chart *chart, tg_error *error) {
    tg_net *net = &chart->net;
    for (int repair = 0;; repair++) {
        tg_samples_spread(&chart->samples, net, &chart->rims);
        TG_TRY(tg_samples_take(&chart->samples, &chart->sheet, error));
        if (repair == 0) {
            tg_samples_seek_holes(&chart->samples, &chart->rims, net);
            TG_TRY(tg_islands_find(&chart->samples, net, error));
        }
        const bool agree = tg_maps_check(&chart->samples, chart->families, net);
        if (net->followed == net->lines.count || repair == MOST_REPAIRS) {
            if (!agree)
                tg_sheet_doubt(&chart->sheet,
                               "the stability changes somewhere with no curve there, "
                               "so one is missing and the maps are rough");
            return net->lines.failed ? TG_NO_MEMORY(error) : TG_OK;
        }
        TG_TRY(pursue(chart, error));
    }
}

tg_status tg_orbit_chart_search(tg_orbit_chart *chart, tg_error *error) {
    tg_sheet *sheet = &chart->sheet;
    chart->families = calloc(TG_CURVE_KINDS * (size_t)sheet->mode_count, sizeof *chart->families);
    if (!chart->families)
        return TG_NO_MEMORY(error);
    for (int k = 0; k < TG_CURVE_KINDS * sheet->mode_count; k++)
        chart->families[k] = (tg_family){.mode = k / TG_CURVE_KINDS,
                                         .kind = (tg_orbit_event_kind)(k % TG_CURVE_KINDS)};
    sheet->stage = (tg_interval){0.3, 1};
    TG_TRY(pursue(chart, error));
    TG_TRY(cross_check(chart, error));
    for (size_t f = 0; f < family_count(chart); f++)
        judge_family(chart, family_at(chart, f));
    TG_TRY(tg_maps_fill(&chart->maps, &chart->samples, chart->families, sheet, error));
    for (int node = 0; node < TG_PLANE_NODES; node++) {
        if (tg_sample_is_lost(&chart->samples, &chart->rims, node))
            tg_sheet_doubt(
                sheet,
                "the orbit could not be found at some places, which are left out of the maps");
    }
    return tg_corners_find(sheet, chart->families, &chart->samples, &chart->maps, &chart->corners,
                           error);
}

void tg_orbit_chart_free(tg_orbit_chart *chart) {
    for (size_t f = 0; f < family_count(chart); f++)
        tg_family_free(family_at(chart, f));
    free(chart->families);
    tg_net_free(&chart->net);
    tg_samples_free(&chart->samples);
    free(chart->corners.items);
    free(chart->sheet.doubts.items);
}
