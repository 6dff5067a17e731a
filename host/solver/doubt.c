/* What a run must tell its user while it goes on: that it crawls, and where round-off has taken the
 * place of the solution. Each is said once. */
#include "solver/simulation.h"

#include "model/rules.h"

#include <stdarg.h>
#include <stdio.h>

/* The pace is taken over so many steps. A run that would need many more is said to crawl, and one
 * that is hopeless stretch after stretch is given up. */
#define STRETCH 8192
#define MANY_STEPS 5e6
#define HOPELESS_STRETCHES 32

TG_PRINTF(3, 4) static void say(tg_doubts *doubts, unsigned kind, const char *format, ...) {
    if (doubts->said & kind || !doubts->note)
        return;
    char text[600];
    va_list arguments;
    va_start(arguments, format);
    tg_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    doubts->said |= kind;
    doubts->note(doubts->context, text);
}

enum { CRAWLS = 1, UNDERFLOW = 2, SUNK = 4, BLURRED = 8, HOVERS = 16 };

tg_cause tg_doubt_cause(const tg_simulation *sim, double h) {
    const tg_case *model = sim->model;
    const tg_review *review = &sim->review;
    tg_cause cause;
#define BECAUSE(...) (tg_format(cause.text, sizeof cause.text, __VA_ARGS__), cause)
    if (sim->plan.method == TG_METHOD_EXPLICIT && h * sim->plan.stiffness > 1)
        return BECAUSE("diffusion on this grid limits the explicit method; try solver.method: "
                       "exponential");
    if (h * review->damping > 1)
        return BECAUSE("the reaction of '%.64s' is fast, with a rate of %.3g, and reactions are "
                       "stepped explicitly",
                       model->species[review->most_damped].name, review->damping);
    if (4 * sim->doubts.at_switches > sim->control.steps - sim->doubts.steps)
        return BECAUSE("a switch on the densities flips again and again; a smooth one, such as "
                       "tanh, may serve better");
    if (h * review->pace > 0.02)
        return BECAUSE("the reactions can oscillate or grow at a rate of %.3g", review->pace);
    if (sim->schedule.stop.time - sim->now.time < 100 * h)
        return BECAUSE("a formula of time switches or turns that often");
    if (fabs(h / sim->plan.shortest_delay - 1) < 0.5)
        return BECAUSE("they are held to the shortest delay");
    return BECAUSE("the solution changes that fast, or a formula is nearly singular there");
}

bool tg_doubt_step_is_long(const tg_simulation *sim, double h) {
    return h > 0.01 * sim->model->end.value;
}

tg_status tg_doubt_step(tg_simulation *sim, double taken, tg_error *error) {
    const tg_case *model = sim->model;
    tg_doubts *own = &sim->doubts;
    const tg_range window = tg_forcing_window(&sim->schedule.forcing, &sim->schedule.stop);
    if (model->solver.single && window.low > window.high)
        say(own, BLURRED,
            "near t = %g two switches are closer than single precision can tell times apart, so a "
            "pulse between them may be lost; use solver.precision: double",
            sim->now.time);
    own->at_switches += sim->crossing.met;
    own->hovering = sim->crossing.hovers == 0 ? 0 : own->hovering + (sim->crossing.hovers > 0);
    if (own->hovering >= 3 || (sim->crossing.hovers > 0 && tg_doubt_step_is_long(sim, taken)))
        say(own, HOVERS,
            "at t = %g a density stays within round-off of a threshold that does not hold it "
            "there, so rounding decides the side; a steep smooth switch, such as tanh, has no "
            "such doubt",
            sim->now.time);
    const double steps = sim->control.steps - own->steps;
    if (steps < STRETCH)
        return TG_OK;
    const double h = (sim->now.time - own->time) / steps,
                 left = (model->end.value - sim->now.time) / h;
    const bool asked = model->solver.step.value > 0 ||
                       2 * h > fmin(model->solver.longest_step.value, model->output.every.value);
    own->hopeless = !asked && left > HOPELESS_STEPS ? own->hopeless + 1 : 0;
    if (own->hopeless >= HOPELESS_STRETCHES)
        return tg_diagnose_crawl(sim, h, error);
    if (!asked && left > MANY_STEPS)
        say(own, CRAWLS,
            "the run crawls: at t = %g its steps are %.2g long, so about %.1g more are needed. The "
            "likely cause: %s",
            sim->now.time, h, left, tg_doubt_cause(sim, h).text);
    own->time = sim->now.time;
    own->steps = sim->control.steps;
    own->at_switches = 0;
    return TG_OK;
}

static bool jacobian_changes(const tg_couplings *couplings) {
    for (int n = 0; n < couplings->count; n++) {
        if (couplings->strength[n]->uses & TG_USES(TG_TIME))
            return true;
    }
    return false;
}

void tg_doubt_review(tg_simulation *sim, tg_scope scope, bool moves) {
    const tg_case *model = sim->model;
    tg_doubts *own = &sim->doubts;
    const double least = model->solver.single ? 1e-30 : TINY;
    for (int s = 0; s < model->species_count; s++) {
        const double size = sim->motion.of[s].size;
        if (size > 0 && size < least && !model->species[s].tangent)
            own->lost = s + 1;
    }
    const int lost = own->lost - 1;
    if (lost >= 0 && sim->motion.of[lost].size < least &&
        tg_species_invades(model, lost, scope, sim->review.typical, sim->review.delayed))
        say(own, UNDERFLOW,
            "species '%.64s' has fallen below %g, which counts as extinct, though at t = %g it "
            "would grow again",
            model->species[lost].name, least, sim->now.time);
    own->moved |= moves;
    if (own->moved && !moves && sim->review.pace > 0 && jacobian_changes(&sim->program.couplings))
        say(own, SUNK,
            "by t = %g the disturbance has sunk into round-off. The equations change with time: if "
            "that makes the state unstable, the run cannot tell when it would leave it",
            sim->now.time);
}
