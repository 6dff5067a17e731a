/* Neville's extrapolation through the last few of a run of ever smaller offsets, on alternate sides
 * where there is room. No scale is assumed: the run goes on until the extrapolations agree, or
 * until rounding makes them agree less. */
#include "theory/limit.h"

#include <math.h>
#include <stdbool.h>

enum { ORDER = 6, MOST_OFFSETS = 40 };

#define SHRINK (-0.37) /* far from any simple fraction, with which a wave could keep step */
#define SETTLED 1e-10  /* an error that ends the run at once */
#define TOLERATED 1e-6 /* the largest of a result */

double complex tg_limit_take(tg_limit *limit) {
    /* The newest offsets, and the extrapolation through the first 1, 2, ... of them. */
    double offsets[ORDER] = {0}, least_error = TOLERATED, step = limit->step;
    double complex row[ORDER] = {0}, best = NAN;
    for (int turn = 0, known = 0; turn < MOST_OFFSETS && least_error > SETTLED; turn++) {
        const bool fits = limit->at + step >= limit->low && limit->at + step <= limit->high;
        const double place = limit->at + (fits ? step : -step), offset = place - limit->at;
        step *= SHRINK;
        if (!(fabs(offset) > 1e-14 * fabs(limit->at)))
            break;
        double complex value = limit->function(limit->context, place);
        known = isfinite(cabs(value)) ? known + (known < ORDER) : 0;
        double error = INFINITY;
        for (int k = 0; k < known - 1; k++) {
            const double complex older = row[k];
            row[k] = value;
            value += (value - older) * offset / (offsets[k] - offset);
            error = cabs(value - older);
        }
        for (int k = known - 1; k >= 0; k--)
            offsets[k] = k ? offsets[k - 1] : offset;
        if (known)
            row[known - 1] = value;
        if (known < 3)
            continue;
        const double share = error > 0 ? error / fmax(cabs(value), limit->size) : 0;
        if (share < least_error) {
            least_error = share;
            limit->error = error;
            best = value;
        } else if (isfinite(creal(best)) && share > 10 * least_error)
            break;
    }
    return best;
}
