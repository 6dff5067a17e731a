#include "grid/transform.h"

#include "base/vectorised.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

long tg_transform_room(int length) {
    return (2L * length + 15) / 16 * 16 + 8;
}

static void plan(tg_transform *transform, double *a, double *b) {
    const int n = transform->length;
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
    fftw_complex *first = (fftw_complex *)a, *second = (fftw_complex *)b;
    if (transform->paired) {
        transform->forward = fftw_plan_dft_1d(n, first, second, FFTW_FORWARD, flags);
        transform->inverse = fftw_plan_dft_1d(n, second, first, FFTW_BACKWARD, flags);
    } else {
        transform->forward = fftw_plan_dft_r2c_1d(n, a, second, flags);
        transform->inverse = fftw_plan_dft_c2r_1d(n, second, a, flags);
    }
}

bool tg_transform_create(tg_transform *transform, int length, bool paired, bool wraps,
                         bool absorbs) {
    const long room = tg_transform_room(length);
    *transform = (tg_transform){.length = length,
                                .paired = paired,
                                .wraps = wraps,
                                .absorbs = absorbs,
                                .twiddles = calloc((size_t)length + 2, sizeof(double))};
    double *work = fftw_alloc_real(2 * (size_t)room);
    if (work && transform->twiddles) {
        for (long k = 0; 2 * k <= length; k++) {
            transform->twiddles[2 * k] = wraps ? 1 : cos(M_PI * (double)k / (2.0 * length));
            transform->twiddles[2 * k + 1] = wraps ? 0 : sin(M_PI * (double)k / (2.0 * length));
        }
#pragma omp critical(tg_fftw_planner)
        plan(transform, work, work + room);
    }
    fftw_free(work);
    return transform->forward && transform->inverse;
}

void tg_transform_free(tg_transform *transform) {
#pragma omp critical(tg_fftw_planner)
    {
        fftw_destroy_plan(transform->forward);
        fftw_destroy_plan(transform->inverse);
    }
    free(transform->twiddles);
    *transform = (tg_transform){0};
}

/* A single line keeps modes k and n - k side by side, as its Fourier transform does. */
int tg_transform_mode(const tg_transform *transform, int place) {
    if (transform->paired || place == 0)
        return place;
    return place % 2 ? (place + 1) / 2 : transform->length - place / 2;
}

/* Changes the sign of the odd cells, which are the second half of a reordered line. */
static void alternate(const tg_transform *transform, double *reordered) {
    const long n = transform->length, parts = transform->paired ? 2 : 1;
    for (long j = (n + 1) / 2 * parts; transform->absorbs && j < n * parts; j++)
        reordered[j] = -reordered[j];
}

TG_VECTORISED void tg_transform_line(const tg_transform *transform, double *restrict line,
                                     double *restrict work) {
    const long n = transform->length;
    double *restrict fourier = work + tg_transform_room(transform->length);
    const double *restrict w = transform->twiddles;
    for (long j = 0; j < n / 2; j++) {
        work[j] = line[2 * j];
        work[n - 1 - j] = line[2 * j + 1];
    }
    if (n % 2)
        work[n / 2] = line[n - 1];
    if (transform->wraps)
        memcpy(work, line, (size_t)n * sizeof *line);
    alternate(transform, work);
    fftw_execute_dft_r2c(transform->forward, work, (fftw_complex *)fourier);
    line[n - 1] = fourier[n / 2 * 2];
    line[0] = fourier[0];
    for (long k = 1; k < (n + 1) / 2; k++) {
        const double re = fourier[2 * k], im = fourier[2 * k + 1];
        line[2 * k - 1] = w[2 * k] * re + w[2 * k + 1] * im;
        line[2 * k] = w[2 * k] * im - w[2 * k + 1] * re;
    }
}

TG_VECTORISED void tg_transform_line_back(const tg_transform *transform, double *restrict line,
                                          double *restrict work, double scale) {
    const long n = transform->length;
    double *restrict fourier = work + tg_transform_room(transform->length);
    const double *restrict w = transform->twiddles;
    fourier[n / 2 * 2] = line[n - 1];
    fourier[n / 2 * 2 + 1] = 0;
    fourier[0] = line[0];
    fourier[1] = 0;
    for (long k = 1; k < (n + 1) / 2; k++) {
        const double re = line[2 * k - 1], im = line[2 * k];
        fourier[2 * k] = w[2 * k] * re - w[2 * k + 1] * im;
        fourier[2 * k + 1] = w[2 * k] * im + w[2 * k + 1] * re;
    }
    fftw_execute_dft_c2r(transform->inverse, (fftw_complex *)fourier, work);
    alternate(transform, work);
    if (transform->wraps) {
        for (long j = 0; j < n; j++)
            line[j] = scale * work[j];
        return;
    }
    for (long j = 0; j < n / 2; j++) {
        line[2 * j] = scale * work[j];
        line[2 * j + 1] = scale * work[n - 1 - j];
    }
    if (n % 2)
        line[n - 1] = scale * work[n / 2];
}

/* With a = w Z(k) and b = conj(w) Z(n - k), modes k and n - k are a + b and i (a - b). */
TG_VECTORISED void tg_transform_pair(const tg_transform *transform, double *cells, double *modes) {
    const long n = transform->length;
    const double *restrict w = transform->twiddles;
    alternate(transform, cells);
    fftw_execute_dft(transform->forward, (fftw_complex *)cells, (fftw_complex *)modes);
#pragma omp simd
    for (long k = 1; k < (n + 1) / 2; k++) {
        double *low = modes + 2 * k, *high = modes + 2 * (n - k);
        const double c = w[2 * k], s = w[2 * k + 1];
        const double a[2] = {c * low[0] + s * low[1], c * low[1] - s * low[0]};
        const double b[2] = {c * high[0] - s * high[1], c * high[1] + s * high[0]};
        low[0] = a[0] + b[0];
        low[1] = a[1] + b[1];
        high[0] = b[1] - a[1];
        high[1] = a[0] - b[0];
    }
}

TG_VECTORISED void tg_transform_pair_back(const tg_transform *transform, double *modes,
                                          double *cells) {
    const long n = transform->length;
    const double *restrict w = transform->twiddles;
#pragma omp simd
    for (long k = 1; k < (n + 1) / 2; k++) {
        double *low = modes + 2 * k, *high = modes + 2 * (n - k);
        const double c = w[2 * k] / 2, s = w[2 * k + 1] / 2;
        const double a[2] = {low[0] + high[1], low[1] - high[0]};
        const double b[2] = {low[0] - high[1], low[1] + high[0]};
        low[0] = c * a[0] - s * a[1];
        low[1] = c * a[1] + s * a[0];
        high[0] = c * b[0] + s * b[1];
        high[1] = c * b[1] - s * b[0];
    }
    fftw_execute_dft(transform->inverse, (fftw_complex *)modes, (fftw_complex *)cells);
    alternate(transform, cells);
}
