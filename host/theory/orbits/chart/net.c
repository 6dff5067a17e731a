/* Two lines run through the start. Wherever a line crosses a row or column of the lattice that has
 * no orbit there yet, another sets out along that. So the orbit spreads round corners. The rims do
 * likewise, which leads it along a band that is narrower than the lattice's cells. */
#include "theory/orbits/chart/net.h"

#include "base/error.h"
#include "theory/orbits/chart/settle.h"
#include "theory/plane.h"

#include <math.h>

#define SAME_SHARE 1e-9

int tg_net_row(int line) {
    return line * (TG_PLANE_SIDE - 1) / TG_NET_CELLS + (line == 0) - (line == TG_NET_CELLS);
}

static double share_of(int line) {
    return (double)tg_net_row(line) / (TG_PLANE_SIDE - 1);
}

static tg_worker first_worker(const tg_net *net) {
    return (tg_worker){net->sheet, net->sheet->workers};
}

static void add_line(tg_net *net, tg_line line, const tg_orbit *guess) {
    line.guess = tg_orbit_copy(guess);
    line.covers = (tg_interval){line.start[line.axis], line.start[line.axis]};
    if (line.guess)
        TG_APPEND(&net->lines, line);
    net->lines.failed |= !line.guess;
    if (net->lines.failed)
        free(line.guess);
}

static bool holds(tg_interval interval, double share) {
    return share >= interval.low - SAME_SHARE && share <= interval.high + SAME_SHARE;
}

/* A line of the lattice that is yet to be followed may well get there, so the offer waits for it.
 */
static void offer(tg_net *net, int axis, const double place[2], const tg_orbit *guess) {
    for (size_t n = 0; n < net->lines.count; n++) {
        const tg_line *line = &net->lines.items[n];
        if (line->mode == TG_EVERY_MODE && line->axis == axis &&
            fabs(line->start[!axis] - place[!axis]) < SAME_SHARE &&
            (n >= net->followed || holds(line->covers, place[axis])))
            return;
    }
    add_line(net, (tg_line){axis, {place[0], place[1]}, {0, 1}, .mode = TG_EVERY_MODE}, guess);
}

/* A start beside an edge is moved onto the lattice's outermost line. Each of the two keeps its own
 * place along its axis, in case the orbit does not get that far. */
void tg_net_begin(tg_net *net, const tg_orbit *start) {
    for (int axis = 0; axis < 2; axis++) {
        double place[2];
        tg_sheet_place(net->sheet, start, place);
        place[!axis] = fmin(fmax(place[!axis], share_of(0)), share_of(TG_NET_CELLS));
        offer(net, axis, place, start);
    }
}

/* From an orbit at a fold, Newton's method could go either way. */
const tg_orbit *tg_line_orbit(const tg_net *net, const tg_line *line, double share) {
    const tg_orbit_path *path = &line->path;
    const double inset = fmin(1e-3, (line->covers.high - line->covers.low) / 4),
                 low = line->covers.low + (path->ends[0].kind == TG_GOES_ON ? 0 : inset),
                 high = line->covers.high - (path->ends[1].kind == TG_GOES_ON ? 0 : inset);
    const tg_orbit *best = NULL;
    double least = INFINITY;
    for (size_t k = 0; k < path->orbits.count; k++) {
        const double at = tg_sheet_share(net->sheet, line->axis, tg_orbit_path_value(path, k)),
                     distance = fabs(at - share) + !holds((tg_interval){low, high}, at);
        best = distance < least ? path->orbits.items[k] : best;
        least = fmin(least, distance);
    }
    return best;
}

static void extend_from_line(tg_net *net, size_t which) {
    for (int k = 0; k <= TG_NET_CELLS; k++) {
        const tg_line *line = &net->lines.items[which];
        double place[] = {line->start[0], line->start[1]};
        place[line->axis] = share_of(k);
        if (line->mode == TG_EVERY_MODE && line->path.orbits.count &&
            holds(line->covers, place[line->axis]))
            offer(net, !line->axis, place, tg_line_orbit(net, line, place[line->axis]));
    }
}

/* Where the way between two orbits crosses the lattice. */
static void extend_from_pair(tg_net *net, const tg_orbit *first, const tg_orbit *second) {
    double from[2], to[2], place[2];
    tg_sheet_place(net->sheet, first, from);
    tg_sheet_place(net->sheet, second, to);
    for (int k = 0; k < 2 * (TG_NET_CELLS + 1); k++) {
        const int axis = k % 2;
        place[axis] = share_of(k / 2);
        const double share = (place[axis] - from[axis]) / (to[axis] - from[axis]);
        place[!axis] = from[!axis] + share * (to[!axis] - from[!axis]);
        if (share > -SAME_SHARE && share < 1 + SAME_SHARE)
            offer(net, !axis, place, share < 0.5 ? first : second);
    }
}

void tg_net_extend(tg_net *net, const tg_family *rims) {
    for (size_t n = 0; n < net->followed; n++)
        extend_from_line(net, n);
    for (size_t n = 0; n < rims->curves.count; n++) {
        const tg_mark *marks = rims->curves.items[n].marks.items;
        for (size_t k = 1; k < rims->curves.items[n].marks.count; k++)
            extend_from_pair(net, marks[k - 1].orbit, marks[k].orbit);
    }
}

void tg_net_add_box(tg_net *net, const tg_orbit *middle, double half_width, int mode,
                    bool through) {
    double place[2];
    tg_interval spans[2];
    tg_sheet_place(net->sheet, middle, place);
    for (int axis = 0; axis < 2; axis++)
        spans[axis] =
            (tg_interval){fmax(place[axis] - half_width, 0), fmin(place[axis] + half_width, 1)};
    for (int axis = 0; axis < 2; axis++)
        add_line(net,
                 (tg_line){axis,
                           {place[0], place[1]},
                           spans[axis],
                           .mode = through ? mode : TG_NO_MODE,
                           .side_span = spans[!axis],
                           .side_mode = mode},
                 middle);
}

static tg_status follow_line(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    tg_net *net = context;
    tg_line *line = &net->lines.items[net->followed + item];
    tg_orbit *start = tg_worker_carry(worker, line->guess, line->start);
    if (!start)
        return TG_OK;
    const tg_status status =
        tg_worker_follow(worker, start, line->axis, line->span, &line->path, error);
    free(start);
    const tg_path_end *ends = line->path.ends;
    for (int side = 0; side < 2 && status == TG_OK; side++)
        *(side ? &line->covers.high : &line->covers.low) =
            ends[side].kind != TG_GOES_ON ? tg_sheet_share(net->sheet, line->axis, ends[side].value)
            : side                        ? line->span.high
                                          : line->span.low;
    return status;
}

static void add_seed(tg_net *net, tg_family *family, tg_mark seed) {
    if (seed.orbit)
        TG_APPEND(&family->seeds, seed);
    net->lines.failed |= family->seeds.failed || !seed.orbit;
    if (family->seeds.failed || !seed.orbit)
        tg_mark_free(&seed);
}

/* An end is the seed of a rim; and else it may be where a side of a box begins. */
static void use_end(tg_net *net, size_t which, int side, tg_family *rims) {
    const tg_worker worker = first_worker(net);
    const tg_line *line = &net->lines.items[which];
    if (line->path.ends[side].kind != TG_GOES_ON) {
        add_seed(net, rims, tg_rim_mark(&worker, &line->path, side));
    } else if (line->side_span.high > line->side_span.low) {
        tg_line edge = {!line->axis,
                        {line->start[0], line->start[1]},
                        line->side_span,
                        .mode = line->side_mode};
        edge.start[line->axis] = side ? line->span.high : line->span.low;
        add_line(net, edge, tg_line_orbit(net, line, edge.start[line->axis]));
    }
}

static tg_status memory_status(const tg_net *net, tg_error *error) {
    return net->lines.failed || net->sheet->workers->out_of_memory ? TG_NO_MEMORY(error) : TG_OK;
}

tg_status tg_net_follow(tg_net *net, tg_family *rims, tg_error *error) {
    while (net->followed < net->lines.count) {
        const size_t count = net->lines.count;
        TG_TRY(tg_sheet_each(net->sheet, count - net->followed, follow_line, net, error));
        for (; net->followed < count; net->followed++) {
            for (int side = 0; side < 2 && net->lines.items[net->followed].path.orbits.count;
                 side++)
                use_end(net, net->followed, side, rims);
        }
    }
    return memory_status(net, error);
}

static tg_status search_line(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    tg_net *net = context;
    tg_sheet *sheet = net->sheet;
    tg_line *line = &net->lines.items[net->searched + item];
    if (line->mode == TG_NO_MODE || line->path.orbits.count < 2)
        return TG_OK;
    const bool every = line->mode == TG_EVERY_MODE;
    const tg_mode_set modes = {sheet->modes + (every ? 0 : line->mode),
                               every ? sheet->mode_count : 1, .threads = 1};
    line->path.equations = worker->equations;
    TG_TRY(tg_orbit_events_find(&line->path, &modes, &line->events, error));
    tg_sheet_doubt(sheet, every ? line->events.doubt : NULL);
    return TG_OK;
}

static void sow(tg_net *net, const tg_line *line, const tg_orbit_event *event,
                tg_family *families) {
    const int mode = event->mode + (line->mode == TG_EVERY_MODE ? 0 : line->mode);
    tg_mark seed = {{line->start[0], line->start[1]},
                    line->axis,
                    NAN,
                    tg_orbit_copy(event->orbit),
                    .angle = event->omega * event->period,
                    .period = event->period};
    seed.place[line->axis] = tg_sheet_share(net->sheet, line->axis, event->value);
    add_seed(net, &families[TG_CURVE_KINDS * mode + (int)event->kind], seed);
}

tg_status tg_net_search(tg_net *net, tg_family *families, tg_error *error) {
    TG_TRY(tg_sheet_each(net->sheet, net->followed - net->searched, search_line, net, error));
    for (; net->searched < net->followed; net->searched++) {
        tg_line *line = &net->lines.items[net->searched];
        for (size_t k = 0; k < line->events.list.count; k++) {
            const tg_orbit_event *event = &line->events.list.items[k];
            if (!event->at_end && event->kind != TG_FOLD)
                sow(net, line, event, families);
        }
        tg_orbit_events_free(&line->events);
        line->events = (tg_orbit_events){0};
    }
    return memory_status(net, error);
}

bool tg_net_has_orbits(const tg_net *net) {
    bool any = false;
    for (size_t n = 0; n < net->followed; n++)
        any |= net->lines.items[n].path.orbits.count > 1;
    return any;
}

typedef struct {
    tg_net *net;
    const double *listed;
    double *bounds; /* by line */
} bounding;

static tg_status bound_line(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    const bounding *job = context;
    tg_orbit_path *path = &job->net->lines.items[item].path;
    path->equations = worker->equations;
    return path->orbits.count ? tg_orbit_path_bound(path, job->listed, &job->bounds[item], error)
                              : TG_OK;
}

tg_status tg_net_bound(tg_net *net, const double listed[2], double *bound, tg_error *error) {
    bounding job = {net, listed, calloc(net->followed + 1, sizeof *job.bounds)};
    if (!job.bounds)
        return TG_NO_MEMORY(error);
    const tg_status status = tg_sheet_each(net->sheet, net->followed, bound_line, &job, error);
    *bound = 0;
    for (size_t n = 0; n < net->followed; n++)
        *bound = fmax(*bound, job.bounds[n]);
    free(job.bounds);
    return status;
}

static bool passes(const tg_line *line, int axis, const double place[2]) {
    return line->mode == TG_EVERY_MODE && line->axis == axis &&
           place[axis] > line->covers.low + TG_CURVE_MARGIN &&
           place[axis] < line->covers.high - TG_CURVE_MARGIN;
}

static tg_status compare_row(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    (void)error;
    const tg_net *net = context;
    const tg_line *row = &net->lines.items[item];
    for (const tg_line *column = net->lines.items; column < net->lines.items + net->followed;
         column++) {
        const double place[] = {column->start[0], row->start[1]};
        if (!passes(row, 0, place) || !passes(column, 1, place))
            continue;
        tg_orbit *first = tg_worker_carry(worker, tg_line_orbit(net, row, place[0]), place),
                 *second = tg_worker_carry(worker, tg_line_orbit(net, column, place[1]), place);
        if (first && second && tg_worker_difference(worker, first, second) > TG_SAME_ORBIT)
            tg_sheet_doubt(net->sheet,
                           "the orbit takes two forms in part of the rectangle, round a cusp, and "
                           "the maps show only one at each place");
        free(first);
        free(second);
    }
    return TG_OK;
}

tg_status tg_net_compare(tg_net *net, tg_error *error) {
    return tg_sheet_each(net->sheet, net->followed, compare_row, net, error);
}

void tg_net_free(tg_net *net) {
    for (size_t n = 0; n < net->lines.count; n++) {
        free(net->lines.items[n].guess);
        tg_orbit_path_free(&net->lines.items[n].path);
        tg_orbit_events_free(&net->lines.items[n].events);
    }
    free(net->lines.items);
}
