#include "theory/orbits/chart/sheet.h"

#include "base/error.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/plane.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* As a share of the ranges. A longer step of Newton's method could land on another orbit. */
#define LONGEST_STRIDE 0.026

enum { MOST_FAILURES = 4, MOST_JUMPS = 10 }; /* among the strides to one place */

void tg_sheet_values(const tg_sheet *sheet, const double place[2], double values[2]) {
    for (int axis = 0; axis < 2; axis++)
        values[axis] = tg_range_value(&sheet->ranges[axis], place[axis]);
}

double tg_sheet_share(const tg_sheet *sheet, int axis, double value) {
    const tg_variation *range = &sheet->ranges[axis];
    return (value - range->low) / (range->high - range->low);
}

void tg_sheet_place(const tg_sheet *sheet, const tg_orbit *orbit, double place[2]) {
    for (int axis = 0; axis < 2; axis++)
        place[axis] = tg_sheet_share(sheet, axis, orbit->values[axis]);
}

/* They are kept in alphabetical order, so that the threads' timing does not show. */
static void insert_doubt(tg_sheet *sheet, const char *doubt) {
    size_t at = 0;
    while (at < sheet->doubts.count && strcmp(sheet->doubts.items[at], doubt) < 0)
        at++;
    if (at < sheet->doubts.count && strcmp(sheet->doubts.items[at], doubt) == 0)
        return;
    TG_APPEND(&sheet->doubts, doubt);
    if (sheet->doubts.failed)
        return;
    for (size_t k = sheet->doubts.count - 1; k > at; k--)
        sheet->doubts.items[k] = sheet->doubts.items[k - 1];
    sheet->doubts.items[at] = doubt;
}

void tg_sheet_doubt(tg_sheet *sheet, const char *doubt) {
    if (!doubt)
        return;
#pragma omp critical(tg_sheet_doubts)
    insert_doubt(sheet, doubt);
}

static tg_status report(const tg_sheet *sheet, double done, tg_error *error) {
    const tg_interval stage = sheet->stage;
    return !sheet->progress ||
                   sheet->progress(sheet->context, stage.low + done * (stage.high - stage.low))
               ? TG_OK
               : TG_FAIL(error, TG_STOPPED, "stopped");
}

/* Equations remember the orbits that they have met. Each item starts afresh, so that its result
 * does not depend on the thread that takes it. */
static tg_worker fresh_worker(tg_sheet *sheet) {
    const tg_orbit_equations *first = sheet->first;
    tg_orbit_equations *own = &sheet->workers[omp_get_thread_num()];
    memcpy(own->sizes, first->sizes, (size_t)first->variables * sizeof *own->sizes);
    memcpy(own->natures, first->natures, (size_t)first->species * sizeof *own->natures);
    own->has_natures = first->has_natures;
    return (tg_worker){sheet, own};
}

tg_status tg_sheet_each(tg_sheet *sheet, size_t count, tg_sheet_work work, void *context,
                        tg_error *error) {
    _Atomic int first_fault = TG_OK;
    _Atomic size_t done = 0;
#pragma omp parallel for schedule(dynamic) num_threads(sheet->worker_count)
    for (size_t item = 0; item < count; item++) {
        if (first_fault != TG_OK)
            continue;
        const tg_worker worker = fresh_worker(sheet);
        tg_error own;
        tg_status status = work(context, &worker, item, &own);
        done++;
        if (worker.equations->out_of_memory)
            status = TG_NO_MEMORY(&own);
        if (status == TG_OK && omp_get_thread_num() == 0)
            status = report(sheet, 0.5 * (double)done / (double)count, &own);
#pragma omp critical(tg_sheet_fault)
        if (status != TG_OK && first_fault == TG_OK)
            first_fault = TG_FAIL(error, status, "%s", own.message);
    }
    if (count)
        sheet->stage.low = (sheet->stage.low + sheet->stage.high) / 2;
    return first_fault == TG_OK && sheet->doubts.failed ? TG_NO_MEMORY(error)
                                                        : (tg_status)first_fault;
}

tg_orbit *tg_worker_copy(const tg_worker *worker, const tg_orbit *orbit) {
    tg_orbit *copy = orbit ? tg_orbit_copy(orbit) : NULL;
    worker->equations->out_of_memory |= orbit && !copy;
    return copy;
}

double tg_worker_difference(const tg_worker *worker, const tg_orbit *a, const tg_orbit *b) {
    double largest = 0;
    for (int s = 0; s < a->species; s++) {
        const double size = fmax(fmax(tg_orbit_peak(a, s), tg_orbit_peak(b, s)),
                                 1e-9 * worker->equations->sizes[s]);
        largest =
            fmax(largest,
                 fabs(tg_orbit_density(a, s, 0, false) - tg_orbit_density(b, s, 0, false)) / size);
    }
    return largest;
}

/* Beside a pitchfork, even a short stride can land on another orbit. The way back then does not
 * lead to the first. */
static bool has_jumped(const tg_worker *worker, const tg_orbit *from, const tg_orbit *to) {
    const double change = tg_worker_difference(worker, from, to);
    tg_orbit *back =
        change > TG_SAME_ORBIT ? tg_orbit_solve(worker->equations, to, from->values) : NULL;
    const bool jumped =
        back && tg_worker_difference(worker, from, back) > TG_SAME_ORBIT + change / 10;
    free(back);
    return jumped;
}

tg_orbit *tg_worker_carry(const tg_worker *worker, const tg_orbit *orbit, const double place[2]) {
    double from[2], values[2];
    tg_sheet_place(worker->sheet, orbit, from);
    const double longest =
        1 / fmax(1, ceil(hypot(place[0] - from[0], place[1] - from[1]) / LONGEST_STRIDE));
    double done = 0, stride = longest;
    tg_orbit *reached = NULL;
    for (int failures = 0, jumps = 0; done < 1 && failures < MOST_FAILURES && jumps < MOST_JUMPS;) {
        const double next = done + stride > 1 - 1e-9 ? 1 : done + stride;
        tg_sheet_values(worker->sheet,
                        (double[]){place[0] - (1 - next) * (place[0] - from[0]),
                                   place[1] - (1 - next) * (place[1] - from[1])},
                        values);
        const tg_orbit *last = reached ? reached : orbit;
        tg_orbit *found = tg_orbit_solve(worker->equations, last, values);
        if (found && !has_jumped(worker, last, found)) {
            free(reached);
            reached = found;
            done = next;
            stride = fmin(1.5 * stride, longest);
        } else {
            ++*(found ? &jumps : &failures);
            free(found);
            stride = (next - done) / 3;
        }
    }
    if (done == 1)
        return reached;
    free(reached);
    return NULL;
}

tg_status tg_worker_follow(const tg_worker *worker, const tg_orbit *orbit, int axis,
                           tg_interval span, tg_orbit_path *path, tg_error *error) {
    const tg_variation *range = &worker->sheet->ranges[axis];
    path->equations = worker->equations;
    path->axis = axis;
    path->low = fmin(tg_range_value(range, span.low), orbit->values[axis]);
    path->high = fmax(tg_range_value(range, span.high), orbit->values[axis]);
    return tg_orbit_path_follow(path, orbit, error);
}

bool tg_worker_spectra(const tg_worker *worker, const tg_orbit *orbit, int first, int count,
                       tg_multipliers *spectra) {
    const tg_mode_set modes = {worker->sheet->modes + first, count, .threads = 1};
    tg_linearised linear = {0};
    memset(spectra, 0, (size_t)count * sizeof *spectra);
    const bool smooth = tg_linearised_set(&linear, worker->equations, orbit),
               found = smooth && tg_spectra_find(&linear, &modes, false, spectra);
    worker->equations->out_of_memory |= smooth && !found;
    tg_linearised_free(&linear);
    return found;
}
