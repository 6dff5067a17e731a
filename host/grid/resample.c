#include "grid/resample.h"

#include <math.h>
#include <string.h>

static fftw_plan plan(const tg_resampling *turn, int length, double *values, fftw_r2r_kind kind) {
    const long inner = turn->inner, run = inner * length;
    const fftw_iodim64 line = {length, inner, inner};
    const fftw_iodim64 lines[] = {{turn->outer, run, run}, {inner, 1, 1}};
    fftw_plan made;
#pragma omp critical(tg_fftw_planner)
    made = fftw_plan_guru64_r2r(1, &line, 2, lines, values, values, &kind, FFTW_ESTIMATE);
    return made;
}

bool tg_resampler_create(tg_resampler *resampler, const int from[3], const int to[3], int wraps) {
    const long before = (long)from[0] * from[1] * from[2], after = (long)to[0] * to[1] * to[2];
    const size_t room = (size_t)(before > after ? before : after);
    *resampler = (tg_resampler){.values = fftw_alloc_real(room), .other = fftw_alloc_real(room)};
    double *const halves[] = {resampler->values, resampler->other};
    bool made = halves[0] && halves[1];
    long cells[] = {from[0], from[1], from[2]};
    for (int n = 0; n < 3 && made; n++) {
        const int axis = before > after ? n : 2 - n; /* the larger grid is only read along x */
        if (from[axis] == to[axis])
            continue;
        const int half = resampler->count % 2;
        tg_resampling *turn = &resampler->turns[resampler->count++];
        *turn = (tg_resampling){.outer = (axis < 1 ? cells[1] : 1) * (axis < 2 ? cells[2] : 1),
                                .inner = (axis > 0 ? cells[0] : 1) * (axis > 1 ? cells[1] : 1),
                                .from = from[axis],
                                .to = to[axis],
                                .wraps = wraps >> axis & 1};
        turn->forward =
            plan(turn, turn->from, halves[half], turn->wraps ? FFTW_R2HC : FFTW_REDFT10);
        turn->inverse = plan(turn, turn->to, halves[!half], turn->wraps ? FFTW_HC2R : FFTW_REDFT01);
        made = turn->forward && turn->inverse;
        cells[axis] = to[axis];
    }
    return made;
}

void tg_resampler_free(tg_resampler *resampler) {
#pragma omp critical(tg_fftw_planner)
    for (int n = 0; n < resampler->count; n++) {
        fftw_destroy_plan(resampler->turns[n].forward);
        fftw_destroy_plan(resampler->turns[n].inverse);
    }
    fftw_free(resampler->values);
    fftw_free(resampler->other);
    *resampler = (tg_resampler){0};
}

/* Copies one run's modes. Waves also turn by the distance between the grids' first centres. */
static void copy_modes(const tg_resampling *turn, const double *from, double *to) {
    const long inner = turn->inner, shared = turn->from < turn->to ? turn->from : turn->to;
    const double scale = (turn->wraps ? 1 : 0.5) / turn->from;
    for (long n = 0; n < (turn->wraps ? 1 : shared) * inner; n++)
        to[n] = scale * from[n];
    for (long k = 1; turn->wraps && 2 * k < shared; k++) {
        const double angle = M_PI * (double)k * (1.0 / turn->to - 1.0 / turn->from);
        const double c = scale * cos(angle), s = scale * sin(angle);
        for (long n = 0; n < inner; n++) {
            const double re = from[k * inner + n], im = from[(turn->from - k) * inner + n];
            to[k * inner + n] = c * re - s * im;
            to[(turn->to - k) * inner + n] = c * im + s * re;
        }
    }
}

const double *tg_resample(const tg_resampler *resampler) {
    double *const halves[] = {resampler->values, resampler->other};
    for (int n = 0; n < resampler->count; n++) {
        const tg_resampling *turn = &resampler->turns[n];
        const long before = turn->inner * turn->from, after = turn->inner * turn->to;
        fftw_execute(turn->forward);
        memset(halves[1 - n % 2], 0, (size_t)(turn->outer * after) * sizeof(double));
        for (long run = 0; run < turn->outer; run++)
            copy_modes(turn, halves[n % 2] + run * before, halves[1 - n % 2] + run * after);
        fftw_execute(turn->inverse);
    }
    return halves[resampler->count % 2];
}
