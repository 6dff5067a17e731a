#include "model/tallies.h"

#include "expr/algebra.h"
#include "expr/switch.h"
#include "list.h"
#include "model/lower.h"

typedef struct {
    tg_case *model;
    TG_LIST(const tg_expr *) present, delayed; /* jumps on such densities */
} finder;

static void collect(finder *job, const tg_expr *expr) {
    job->delayed.failed |= !expr;
    if (!expr || !(expr->uses & TG_OF_DENSITIES))
        return;
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        collect(job, expr->argument[n]);
    tg_switch found;
    if (!tg_switch_of(&job->model->arena, expr, &found) || !found.jumps)
        return;
    for (size_t n = 0; n < job->delayed.count; n++) {
        if (tg_expr_equal(job->delayed.items[n], expr))
            return;
    }
    if (expr->uses & TG_USES(TG_DENSITY))
        TG_APPEND(&job->present, expr); /* NOLINT(bugprone-sizeof-expression) */
    else if (!found.stairs)
        TG_APPEND(&job->delayed, expr); /* NOLINT(bugprone-sizeof-expression) */
}

/* A term of the comparison whose species may slide, if all its terms have one discrete delay; or
 * else -1. */
static int sliding_term(const finder *job, const tg_expr *comparison) {
    const tg_case *model = job->model;
    int found = -1, delay = -1;
    for (int n = 0; n < model->term_count; n++) {
        const tg_term *term = &model->terms[n];
        if (!tg_expr_mentions(comparison, TG_DELAYED, n))
            continue;
        if ((delay >= 0 && term->delay != delay) || model->delays[term->delay].kind != TG_DISCRETE)
            return -1;
        delay = term->delay;
        for (size_t k = 0; k < job->present.count; k++)
            found = tg_expr_mentions(job->present.items[k], TG_DENSITY, term->species) ? n : found;
    }
    return found;
}

/* It starts above zero, which tells it from its history. */
static bool add_tally(tg_case *model, const tg_expr *comparison, tg_term source) {
    tg_arena *arena = &model->arena;
    const tg_expr *delay = model->delays[source.delay].length.expr;
    const tg_expr *reaction =
        tg_expr_replace(arena, comparison, TG_TIME, 0,
                        tg_expr_apply(arena, TG_ADD, tg_expr_leaf(arena, TG_TIME, 0), delay, NULL));
    for (int n = 0; n < model->term_count; n++)
        reaction = tg_expr_replace(arena, reaction, TG_DELAYED, n,
                                   tg_expr_leaf(arena, TG_DENSITY, model->terms[n].species));
    if (!reaction || !tg_lowered_widen(model, 1, 1))
        return false;
    model->species[model->species_count] =
        (tg_species){.name = model->species[source.species].name,
                     .reaction = reaction,
                     .history = &tg_zero,
                     .initial = delay,
                     .tally = comparison,
                     .term = model->term_count,
                     .place = model->species[source.species].place};
    model->terms[model->term_count++] = (tg_term){model->species_count++, source.delay, -1};
    return true;
}

bool tg_tallies_add(tg_case *lowered) {
    finder job = {.model = lowered};
    for (int s = 0; s < lowered->species_count; s++) {
        if (!lowered->species[s].tangent)
            collect(&job, tg_present_reaction(&lowered->arena, lowered, s));
    }
    bool made = !job.present.failed && !job.delayed.failed;
    for (size_t n = 0; made && n < job.delayed.count; n++) {
        const int term = sliding_term(&job, job.delayed.items[n]);
        made = term < 0 || add_tally(lowered, job.delayed.items[n], lowered->terms[term]);
    }
    free(job.present.items);
    free(job.delayed.items);
    return made;
}

int tg_first_tally(const tg_case *lowered) {
    int first = lowered->species_count;
    while (lowered->species[first - 1].tally)
        first--;
    return first;
}
