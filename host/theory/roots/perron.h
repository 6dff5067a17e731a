/* The largest real eigenvalue of a matrix that has no negative entry off its diagonal. */
#ifndef TG_THEORY_ROOTS_PERRON_H
#define TG_THEORY_ROOTS_PERRON_H

/* That eigenvalue, from above; infinite if an entry is not finite. The matrix, by rows, must be
 * irreducible. `work` holds n (n + 2) numbers. Unless it is NULL, `units` gets the units in which
 * the left and the right eigenvector are the same: entry (i, j) becomes a_ij units_j / units_i. */
double tg_perron_root(const double *matrix, int n, double *work, double *units);

#endif
