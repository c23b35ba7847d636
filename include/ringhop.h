/* ringhop: quantum thermal averages of nuclei on coupled electronic surfaces. Everything is in atomic units.
 *
 * The first part is the library: link with `pkg-config --cflags --libs ringhop`. The second is what a plug-in defines;
 * a plug-in links with nothing. */
#ifndef RINGHOP_H
#define RINGHOP_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* The library never prints or exits. Any number of threads may use it at once, each with its own calculation.
 * It may be called after a fork, and leaves the caller's floating-point environment and OpenMP settings as they were.
 * A plug-in may be called on threads other than the caller's. */

/* What the functions return. These are also the programs' exit codes. */
enum {
    RH_CALC_OK = 0,
    RH_CALC_BAD_INPUT = 2,  /* bad input, or past a stated limit */
    RH_CALC_UNRELIABLE = 3, /* there are results, but one is unreliable or unconverged */
    RH_CALC_FAILED = 4      /* the run could not finish */
};

typedef enum { RH_SOLVER_REFERENCE, RH_SOLVER_PIMD } rh_solver;

/* One solver, its settings, and the results of its last run. */
typedef struct rh_calc rh_calc;

/* NULL if memory runs out, or if there is no such solver. */
rh_calc *rh_calc_new(rh_solver solver);
void rh_calc_free(rh_calc *calc);

/* Gives a setting under the name of the solver's flag, without the dashes: ("beads", "16"), ("temperature", "300 K"),
 * ("set", "g=0.4 eV"), ("observe", "energy"), ("threads", "1"). Both strings are copied. It overrides the case file. */
int rh_calc_set(rh_calc *calc, const char *name, const char *value);

/* Reads the case file and solves it. A calculation can be run again, with other settings or on another case. */
int rh_calc_run(rh_calc *calc, const char *case_path);

/* The results of the last run, and its warnings, one on each line. The strings last until the next run. */
size_t rh_calc_count(const rh_calc *calc);
const char *rh_calc_name(const rh_calc *calc, size_t index); /* NULL past the end */
const char *rh_calc_warnings(const rh_calc *calc);

/* `uncertainty` is the reference's bound on its error, or half the sampler's 95% interval. Either pointer may be NULL.
 * Gives RH_CALC_UNRELIABLE if this result is, and RH_CALC_BAD_INPUT and NaN if the last run has none of that name. */
int rh_calc_result(rh_calc *calc, const char *quantity, double *value, double *uncertainty);

/* Why the last rh_calc_set, rh_calc_run or rh_calc_result did not give RH_CALC_OK; else empty. */
const char *rh_calc_message(const rh_calc *calc);

/* The release, such as "0.1.0". */
const char *rh_version(void);

/* A plug-in is a shared object that defines the three functions below. */

#define RH_PLUGIN_VERSION 1

typedef struct {
    int dimension;      /* the number of coordinates, in the order of the case's sections */
    int levels;         /* the number of electronic levels */
    int is_complex;     /* nonzero if each element is two doubles, the real part first */
    int is_thread_safe; /* nonzero if threads may call rh_user_potential at once; else they take turns */
} rh_user_shape;

/* Returns RH_PLUGIN_VERSION. */
int rh_user_version(void);

/* Called each time a case is read, with the case's dimension in `shape` and zeros elsewhere. Fills in the shape and
 * does any set-up. Returns 0, or a code of its own to refuse. */
int rh_user_start(rh_user_shape *shape);

/* V and its gradient at `count` points, each within its periods:
 *
 *     points[count][dimension], values[count][levels][levels], gradients[count][dimension][levels][levels].
 *
 * The matrices arrive zeroed and must leave Hermitian, with both triangles filled. `gradients` is NULL when only V is
 * wanted. Returns 0, or anything else if it failed at one of the points, which counts as NaN there. */
int rh_user_potential(int count, const double *points, double *values, double *gradients);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
