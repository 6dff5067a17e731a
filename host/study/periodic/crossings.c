#include "study/periodic/crossings.h"

#include "base/error.h"
#include "study/periodic/multipliers.h"

#include <math.h>

/* The longer of the parts before and after the doubts, and the point at its outer end. */
static tg_interval find_known(const tg_analysis *analysis, size_t *point) {
    const tg_orbit_events *events = &analysis->events;
    const tg_interval exists = analysis->exists;
    const size_t last = analysis->path.orbits.count - 1;
    *point = 0;
    if (!events->doubt)
        return exists;
    if (events->doubted[0] == 0 && events->doubted[1] == last)
        return (tg_interval){INFINITY, -INFINITY};
    const double from = tg_orbit_path_value(&analysis->path, events->doubted[0]),
                 to = tg_orbit_path_value(&analysis->path, events->doubted[1]);
    if (events->doubted[0] > 0 && from - exists.low >= exists.high - to)
        return (tg_interval){exists.low, from};
    *point = last;
    return (tg_interval){to, exists.high};
}

static bool list_crossings(const tg_analysis *analysis, int modes, int place,
                           tg_root_crossings *found) {
    const tg_orbit_events *events = &analysis->events;
    size_t point;
    *found = (tg_root_crossings){.doubt = events->doubt, .known = find_known(analysis, &point)};
    found->unstable = events->unstable[point * (size_t)modes + (size_t)place];
    for (size_t k = 0; k < events->list.count; k++) {
        const tg_orbit_event *event = &events->list.items[k];
        if (event->mode == place)
            TG_APPEND(&found->list, ((tg_root_crossing){.value = event->value,
                                                        .omega = event->omega,
                                                        .change = event->at_end ? 0 : event->change,
                                                        .event = k,
                                                        .kind = tg_orbit_event_name(event->kind)}));
    }
    for (size_t k = 0; k < found->list.count && point > 0; k++)
        found->unstable -= found->list.items[k].change;
    return !found->list.failed;
}

tg_status tg_periodic_find_crossings(tg_analysis *analysis, bool on_grid, tg_root_crossings *found,
                                     tg_error *error) {
    tg_mode_set set;
    const int *places;
    if (!tg_periodic_distinct_modes(analysis, on_grid, &set, &places))
        return TG_NO_MEMORY(error);
    tg_orbit_events_free(&analysis->events);
    analysis->events = (tg_orbit_events){0};
    TG_TRY(tg_orbit_events_find(&analysis->path, &set, &analysis->events, error));
    for (int m = 0; m < analysis->modes.count; m++) {
        if (!list_crossings(analysis, set.count, places[m], &found[m]))
            return TG_NO_MEMORY(error);
    }
    return TG_OK;
}

tg_status tg_periodic_describe_crossing(tg_analysis *analysis, int mode,
                                        const tg_root_crossing *found, tg_arena *arena,
                                        tg_crossing *crossing, tg_error *error) {
    (void)arena;
    const tg_orbit_event *event = &analysis->events.list.items[found->event];
    TG_TRY(tg_varied_set(&analysis->varied, &event->value, error));
    double scale[3];
    tg_grid_eigenvalue_scale(analysis->model, scale);
    crossing->mode = tg_analysis_mode_at(analysis, scale, mode);
    crossing->kind = found->kind;
    crossing->direction = event->change > 0 ? 1 : -1;
    crossing->period = event->period;
    return TG_OK;
}
