/* The limits that control groups put on this process, as Slurm, systemd and containers set them. */
#ifndef RH_COMMON_BASE_CGROUP_H
#define RH_COMMON_BASE_CGROUP_H

/* Each is infinite if there is no such limit, or none can be read. */
typedef struct {
    double bytes; /* of memory */
    double cores; /* CPU time over elapsed time; need not be whole */
} rh_cgroup_limits;

/* The tightest of the process's own groups and all above them, in versions 1 and 2. `root` stands before each path
 * that is read, and is "" but in tests. */
rh_cgroup_limits rh_cgroup_read(const char *root);

#endif
