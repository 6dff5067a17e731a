/* The lines, parallel to the axes, along which the orbit is followed and searched for crossings. */
#ifndef TG_THEORY_ORBITS_CHART_NET_H
#define TG_THEORY_ORBITS_CHART_NET_H

#include "theory/orbits/chart/curve.h"
#include "theory/orbits/chart/sheet.h"

/* The *lattice* has this many cells along each parameter. */
enum { TG_NET_CELLS = 10 };

/* The row or column of the maps on which a line of the lattice lies. The outermost keep off the
 * edges. A rate may be 0 there, and the orbit along the edge then need not be the one beside it. */
int tg_net_row(int line);

/* In place of one mode for which a line is searched. */
enum { TG_EVERY_MODE = -2, TG_NO_MODE = -3 };

typedef struct {
    int axis;
    double start[2];
    tg_interval span;   /* the shares along its axis that it is meant to cover */
    tg_interval covers; /* and those that it does; only its start, if it has no orbits */
    int mode;           /* for which it is searched; the lattice's lines take every one */
    tg_orbit *guess;    /* near its start */
    tg_orbit_path path;
    tg_orbit_events events;

    /* For one of the two lines through the middle of a box: those of the sides at its ends. */
    tg_interval side_span;
    int side_mode;
} tg_line;

/* The caller sets `sheet`, and zeroes the rest. */
typedef struct {
    tg_sheet *sheet;
    TG_LIST(tg_line) lines;
    size_t followed, searched; /* of those */
} tg_net;

/* Each of these three adds lines, which are not yet followed. The first adds those through the
 * start. */
void tg_net_begin(tg_net *net, const tg_orbit *start);

/* Adds the stretches of the lattice that the lines and the rims lead to, and that are new. */
void tg_net_extend(tg_net *net, const tg_family *rims);

/* Adds the sides of a square about an orbit, to be searched for one mode or for none. With
 * `through` so are the two lines through its middle. */
void tg_net_add_box(tg_net *net, const tg_orbit *middle, double half_width, int mode, bool through);

/* Follows the new lines. Their ends become seeds of the rims. */
tg_status tg_net_follow(tg_net *net, tg_family *rims, tg_error *error);

/* Searches the new lines. Their crossings become seeds of the families, which are by mode, by kind.
 */
enum { TG_CURVE_KINDS = TG_BRANCH_POINT + 1 };
tg_status tg_net_search(tg_net *net, tg_family *families, tg_error *error);

bool tg_net_has_orbits(const tg_net *net);

/* As tg_orbit_path_bound, for all the lines. */
tg_status tg_net_bound(tg_net *net, const double listed[2], double *bound, tg_error *error);

/* Adds a doubt if two lines of the lattice cross with different orbits. */
tg_status tg_net_compare(tg_net *net, tg_error *error);

/* A line's orbit that is a good guess at a share along it. */
const tg_orbit *tg_line_orbit(const tg_net *net, const tg_line *line, double share);

void tg_net_free(tg_net *net);

#endif
