/* Each routine of BLAS and LAPACK that ringhop calls, passed on to the libraries that blas.h loads. To use another,
 * add it here: one that is missing would link the libraries after all, which tests/cli/test_host.py refuses. */
#include "common/host/blas.h"

#include <cblas.h>
#include <lapacke.h>
#include <omp.h>

/* Within a parallel region of one thread, OpenBLAS would take its team from the next item of a list in OMP_NUM_THREADS,
 * which nobody has checked that it can get. */
static void *prepare_call(const char *name, _Atomic(void *) *address)
{
    if (omp_get_level() > 0) omp_set_num_threads(1);
    if (!*address) *address = rh_blas_function(name);
    return *address;
}

/* Declares `real`, the library's own function of that name. */
#define FIND(name)                                                                                                     \
    static _Atomic(void *) address;                                                                                    \
    __typeof__(name) *const real = (__typeof__(name) *)prepare_call(#name, &address)

double cblas_dasum(blasint n, const double *x, blasint incx)
{
    FIND(cblas_dasum);
    return real(n, x, incx);
}

void cblas_daxpy(blasint n, double alpha, const double *x, blasint incx, double *y, blasint incy)
{
    FIND(cblas_daxpy);
    real(n, alpha, x, incx, y, incy);
}

double cblas_ddot(blasint n, const double *x, blasint incx, const double *y, blasint incy)
{
    FIND(cblas_ddot);
    return real(n, x, incx, y, incy);
}

void cblas_dgemm(CBLAS_ORDER order, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, blasint m, blasint n, blasint k,
                 double alpha, const double *a, blasint lda, const double *b, blasint ldb, double beta, double *c,
                 blasint ldc)
{
    FIND(cblas_dgemm);
    real(order, transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

double cblas_dnrm2(blasint n, const double *x, blasint incx)
{
    FIND(cblas_dnrm2);
    return real(n, x, incx);
}

void cblas_dscal(blasint n, double alpha, double *x, blasint incx)
{
    FIND(cblas_dscal);
    real(n, alpha, x, incx);
}

void cblas_dsyrk(CBLAS_ORDER order, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, blasint n, blasint k, double alpha,
                 const double *a, blasint lda, double beta, double *c, blasint ldc)
{
    FIND(cblas_dsyrk);
    real(order, uplo, trans, n, k, alpha, a, lda, beta, c, ldc);
}

void cblas_dtrsm(CBLAS_ORDER order, CBLAS_SIDE side, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, CBLAS_DIAG diag,
                 blasint m, blasint n, double alpha, const double *a, blasint lda, double *b, blasint ldb)
{
    FIND(cblas_dtrsm);
    real(order, side, uplo, transa, diag, m, n, alpha, a, lda, b, ldb);
}

void cblas_dtrsv(CBLAS_ORDER order, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, CBLAS_DIAG diag, blasint n,
                 const double *a, blasint lda, double *x, blasint incx)
{
    FIND(cblas_dtrsv);
    real(order, uplo, transa, diag, n, a, lda, x, incx);
}

CBLAS_INDEX cblas_idamax(blasint n, const double *x, blasint incx)
{
    FIND(cblas_idamax);
    return real(n, x, incx);
}

void cblas_zgemm(CBLAS_ORDER order, CBLAS_TRANSPOSE transa, CBLAS_TRANSPOSE transb, blasint m, blasint n, blasint k,
                 const void *alpha, const void *a, blasint lda, const void *b, blasint ldb, const void *beta, void *c,
                 blasint ldc)
{
    FIND(cblas_zgemm);
    real(order, transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

void cblas_zherk(CBLAS_ORDER order, CBLAS_UPLO uplo, CBLAS_TRANSPOSE trans, blasint n, blasint k, double alpha,
                 const void *a, blasint lda, double beta, void *c, blasint ldc)
{
    FIND(cblas_zherk);
    real(order, uplo, trans, n, k, alpha, a, lda, beta, c, ldc);
}

void cblas_ztrsm(CBLAS_ORDER order, CBLAS_SIDE side, CBLAS_UPLO uplo, CBLAS_TRANSPOSE transa, CBLAS_DIAG diag,
                 blasint m, blasint n, const void *alpha, const void *a, blasint lda, void *b, blasint ldb)
{
    FIND(cblas_ztrsm);
    real(order, side, uplo, transa, diag, m, n, alpha, a, lda, b, ldb);
}

lapack_int LAPACKE_dgeqrf_work(int layout, lapack_int m, lapack_int n, double *a, lapack_int lda, double *tau,
                               double *work, lapack_int lwork)
{
    FIND(LAPACKE_dgeqrf_work);
    return real(layout, m, n, a, lda, tau, work, lwork);
}

lapack_int LAPACKE_dgesvd_work(int layout, char jobu, char jobvt, lapack_int m, lapack_int n, double *a, lapack_int lda,
                               double *s, double *u, lapack_int ldu, double *vt, lapack_int ldvt, double *work,
                               lapack_int lwork)
{
    FIND(LAPACKE_dgesvd_work);
    return real(layout, jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork);
}

lapack_int LAPACKE_dorgqr_work(int layout, lapack_int m, lapack_int n, lapack_int k, double *a, lapack_int lda,
                               const double *tau, double *work, lapack_int lwork)
{
    FIND(LAPACKE_dorgqr_work);
    return real(layout, m, n, k, a, lda, tau, work, lwork);
}

lapack_int LAPACKE_dpotrf(int layout, char uplo, lapack_int n, double *a, lapack_int lda)
{
    FIND(LAPACKE_dpotrf);
    return real(layout, uplo, n, a, lda);
}

lapack_int LAPACKE_dpotrf_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda)
{
    FIND(LAPACKE_dpotrf_work);
    return real(layout, uplo, n, a, lda);
}

lapack_int LAPACKE_dpotri(int layout, char uplo, lapack_int n, double *a, lapack_int lda)
{
    FIND(LAPACKE_dpotri);
    return real(layout, uplo, n, a, lda);
}

lapack_int LAPACKE_dgesvd(int layout, char jobu, char jobvt, lapack_int m, lapack_int n, double *a, lapack_int lda,
                          double *s, double *u, lapack_int ldu, double *vt, lapack_int ldvt, double *superb)
{
    FIND(LAPACKE_dgesvd);
    return real(layout, jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, superb);
}

lapack_int LAPACKE_dppsv(int layout, char uplo, lapack_int n, lapack_int nrhs, double *ap, double *b, lapack_int ldb)
{
    FIND(LAPACKE_dppsv);
    return real(layout, uplo, n, nrhs, ap, b, ldb);
}

lapack_int LAPACKE_dstev_work(int layout, char jobz, lapack_int n, double *d, double *e, double *z, lapack_int ldz,
                              double *work)
{
    FIND(LAPACKE_dstev_work);
    return real(layout, jobz, n, d, e, z, ldz, work);
}

lapack_int LAPACKE_dstevd(int layout, char jobz, lapack_int n, double *d, double *e, double *z, lapack_int ldz)
{
    FIND(LAPACKE_dstevd);
    return real(layout, jobz, n, d, e, z, ldz);
}

lapack_int LAPACKE_dsyev(int layout, char jobz, char uplo, lapack_int n, double *a, lapack_int lda, double *w)
{
    FIND(LAPACKE_dsyev);
    return real(layout, jobz, uplo, n, a, lda, w);
}

lapack_int LAPACKE_dsyevd(int layout, char jobz, char uplo, lapack_int n, double *a, lapack_int lda, double *w)
{
    FIND(LAPACKE_dsyevd);
    return real(layout, jobz, uplo, n, a, lda, w);
}

lapack_int LAPACKE_dsygst_work(int layout, lapack_int itype, char uplo, lapack_int n, double *a, lapack_int lda,
                               const double *b, lapack_int ldb)
{
    FIND(LAPACKE_dsygst_work);
    return real(layout, itype, uplo, n, a, lda, b, ldb);
}

lapack_int LAPACKE_zheev(int layout, char jobz, char uplo, lapack_int n, lapack_complex_double *a, lapack_int lda,
                         double *w)
{
    FIND(LAPACKE_zheev);
    return real(layout, jobz, uplo, n, a, lda, w);
}

lapack_int LAPACKE_zheev_work(int layout, char jobz, char uplo, lapack_int n, lapack_complex_double *a, lapack_int lda,
                              double *w, lapack_complex_double *work, lapack_int lwork, double *rwork)
{
    FIND(LAPACKE_zheev_work);
    return real(layout, jobz, uplo, n, a, lda, w, work, lwork, rwork);
}

lapack_int LAPACKE_zheevr(int layout, char jobz, char range, char uplo, lapack_int n, lapack_complex_double *a,
                          lapack_int lda, double vl, double vu, lapack_int il, lapack_int iu, double abstol,
                          lapack_int *m, double *w, lapack_complex_double *z, lapack_int ldz, lapack_int *isuppz)
{
    FIND(LAPACKE_zheevr);
    return real(layout, jobz, range, uplo, n, a, lda, vl, vu, il, iu, abstol, m, w, z, ldz, isuppz);
}

lapack_int LAPACKE_zheevd(int layout, char jobz, char uplo, lapack_int n, lapack_complex_double *a, lapack_int lda,
                          double *w)
{
    FIND(LAPACKE_zheevd);
    return real(layout, jobz, uplo, n, a, lda, w);
}

lapack_int LAPACKE_zhegst_work(int layout, lapack_int itype, char uplo, lapack_int n, lapack_complex_double *a,
                               lapack_int lda, const lapack_complex_double *b, lapack_int ldb)
{
    FIND(LAPACKE_zhegst_work);
    return real(layout, itype, uplo, n, a, lda, b, ldb);
}

lapack_int LAPACKE_zpotrf_work(int layout, char uplo, lapack_int n, lapack_complex_double *a, lapack_int lda)
{
    FIND(LAPACKE_zpotrf_work);
    return real(layout, uplo, n, a, lda);
}
