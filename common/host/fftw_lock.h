/* FFTW has one planner for the whole process, the host's plans included, and it serves one thread at a time. */
#ifndef RH_COMMON_HOST_FFTW_LOCK_H
#define RH_COMMON_HOST_FFTW_LOCK_H

/* Makes FFTW take a lock whenever anyone makes or destroys a plan. Call it before planning; it acts only once. */
void rh_fftw_lock_planner(void);

#endif
