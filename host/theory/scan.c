#include "theory/scan.h"

#include "theory/delay_kernel.h"

#include <math.h>

#define CELLS_PER_RADIAN 0.7

/* The first cells of a search, times 1 more than the species. */
#define MOST_WORK 8e6

tg_scan tg_scan_begin(const tg_branch *branch, tg_solution *solution, const tg_grid_mode *mode,
                      bool on_grid) {
    return (tg_scan){branch, solution, mode, on_grid, NAN};
}

void tg_scan_move(tg_scan *scan, double value) {
    if (value != scan->value)
        tg_branch_at(scan->branch, value, scan->solution);
    scan->value = value;
}

/* A root is neutral if it is 0 at each of three arbitrary values of the parameter, at its start and
 * at both ends. In most of a vast range, a slow root may pass for 0 beside the fast ones. */
int tg_scan_neutral(tg_scan *scan) {
    const tg_branch *branch = scan->branch;
    int least = scan->solution->model->species_count;
    const double others[] = {tg_branch_inner_start(branch), branch->low, branch->high};
    for (int k = 0; k < 6 && least; k++) {
        tg_scan_move(scan, k < 3 ? branch->low + (branch->high - branch->low) * (0.137 + 0.377 * k)
                                 : others[k - 3]);
        const int neutral = scan->solution->kind->count_neutral(scan->solution, tg_scan_mu(scan));
        least = neutral < least ? neutral : least;
    }
    return least;
}

double tg_scan_mu(const tg_scan *scan) {
    return tg_solution_mu(scan->solution, scan->mode, scan->on_grid);
}

tg_wide tg_scan_characteristic(const tg_scan *scan, double omega, double scale) {
    return scan->solution->kind->characteristic(scan->solution, tg_scan_mu(scan), CMPLX(0, omega),
                                                scale);
}

double tg_scan_shift(tg_scan *scan, double from, double to) {
    enum { BATCH = 64 };
    const int delays = scan->solution->model->delay_count;
    double *const *numbers = scan->solution->delay_kernels;
    double shift = 0, before[BATCH][2];
    for (int first = 0; first < delays; first += BATCH) {
        const int count = delays - first < BATCH ? delays - first : BATCH;
        tg_scan_move(scan, from);
        for (int k = 0; k < count; k++) {
            before[k][TG_DELAY_LENGTH] = numbers[first + k][TG_DELAY_LENGTH];
            before[k][TG_DELAY_FROM] = numbers[first + k][TG_DELAY_FROM];
        }
        tg_scan_move(scan, to);
        for (int k = 0; k < count; k++)
            shift = fmax(shift, tg_delay_kernel_shift(numbers[first + k], before[k]));
    }
    return shift;
}

double tg_strip_cells(double radians) {
    return floor(1 + CELLS_PER_RADIAN * radians);
}

bool tg_scan_affords(const tg_scan *scan, double cells) {
    return cells * (1 + scan->solution->model->species_count) < MOST_WORK;
}

bool tg_scan_strip(const tg_scan *scan, tg_zeros *zeros, const tg_strip *strip) {
    const double columns = 2 + tg_strip_cells(strip->radians[0]),
                 rows = tg_strip_cells(strip->radians[1]);
    if (!tg_scan_affords(scan, columns * rows))
        return false;
    /* Each species may put a few zeros in one cell. */
    zeros->most_cells = 40000 + 4000 * scan->solution->model->species_count;
    const double *low = strip->low, width = (strip->high[0] - low[0]) / columns,
                 height = (strip->high[1] - low[1]) / rows;
    for (int j = 0; j < rows; j++) {
        for (int i = 0; i < columns; i++) {
            if (!tg_zeros_search(zeros, (double[]){low[0] + i * width, low[1] + j * height},
                                 (double[]){low[0] + (i + 1) * width, low[1] + (j + 1) * height}))
                return false;
        }
    }
    return true;
}
