/* Jobs of several runs, and checkpoints whose writer had other defaults. */
#include "common/import/read.h"
#include "pimd/driver/checkpoint.h"
#include "pimd/driver/format_1.h"
#include "pimd/driver/identity.h"
#include "pimd/pimd.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define MUST(call) CU_ASSERT_EQUAL_FATAL((call), RH_OK)

enum { RUNS = 3, MOST_BYTES = 1 << 20 };

typedef struct {
    rh_case cases[RUNS];
    rh_pimd_settings settings[RUNS];
    rh_pimd_request requests[RUNS];
    rh_pimd_task tasks[RUNS];
    rh_pimd_result results[RUNS];
    char path[32];
    rh_pool pool;
    rh_error error;
} bench;

/* Three runs with nothing in common: with hops, with control variates, and with a tolerance and two step sizes. */
static void bench_open(bench *b)
{
    static const char *const paths[RUNS] = {"cases/rabi.ini", "cases/rotor.ini", "cases/quartic.ini"};
    *b = (bench){.path = "/tmp/ringhop-job-XXXXXX"};
    close(mkstemp(b->path));
    remove(b->path);
    for (size_t i = 0; i < RUNS; i++) {
        MUST(rh_case_read(&b->cases[i], paths[i], &(rh_case_overrides){0}, &(rh_context){0}, &b->error));
        MUST(rh_pimd_settings_init(&b->settings[i], NULL, &b->error));
        MUST(rh_pimd_request_init(&b->requests[i], &b->cases[i], (rh_pimd_wish){.observe = "energy"}, &b->pool,
                                  &b->error));
        b->settings[i].beads = 4;
        b->settings[i].replicas = 16;
        b->settings[i].time = 3e4;
        b->tasks[i] = (rh_pimd_task){.c = &b->cases[i], .settings = &b->settings[i], .request = &b->requests[i]};
    }
    b->settings[0].eta = 2;
    b->settings[2].integrator = RH_BAOAB;
    b->settings[2].tolerance = 0.05;
}

static void forget_results(bench *b)
{
    for (size_t i = 0; i < RUNS; i++)
        rh_pimd_result_free(&b->results[i]);
}

static void bench_close(bench *b)
{
    forget_results(b);
    for (size_t i = 0; i < RUNS; i++)
        rh_case_free(&b->cases[i]);
    rh_pool_free(&b->pool);
    remove(b->path);
}

static rh_status run(bench *b, size_t count, const char *checkpoint, rh_context context)
{
    forget_results(b);
    context.threads = 1;
    const rh_pimd_job job = {.tasks = b->tasks, .count = count, .checkpoint = checkpoint};
    return rh_pimd_run_job(&job, &context, b->results, &b->error);
}

static void assert_as_if_alone(bench *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        rh_pimd_result alone;
        MUST(rh_pimd_run_job(&(rh_pimd_job){.tasks = &b->tasks[i], .count = 1}, &(rh_context){.threads = 1}, &alone,
                             &b->error));
        ASSERT_NEAR(b->results[i].values[0].value, alone.values[0].value, 0);
        ASSERT_NEAR(b->results[i].values[0].ci95, alone.values[0].ci95, 0);
        CU_ASSERT_EQUAL(b->results[i].bead_steps, alone.bead_steps);
        rh_pimd_result_free(&alone);
    }
}

static void each_run_gives_the_bits_that_it_would_alone(void)
{
    bench b;
    bench_open(&b);
    MUST(run(&b, RUNS, NULL, (rh_context){0}));
    assert_as_if_alone(&b, RUNS);
    bench_close(&b);
}

typedef struct {
    volatile sig_atomic_t stop;
    size_t slices;
} interrupter;

static void stop_after_some_slices(void *listener, const char *stage, double fraction, double seconds_left)
{
    (void)stage, (void)fraction, (void)seconds_left;
    interrupter *state = listener;
    state->stop = ++state->slices >= 25;
}

static void a_job_goes_on_from_wherever_it_was_stopped(void)
{
    bench b;
    bench_open(&b);
    size_t stops = 0;
    interrupter state = {0};
    const rh_context context = {.stop = &state.stop, .listener = &state, .progress = stop_after_some_slices};
    rh_status status = RH_OK;
    while ((status = run(&b, RUNS, b.path, context)) == RH_FAILED && ++stops < 1000)
        state = (interrupter){0};
    MUST(status);
    CU_ASSERT(stops > (size_t)2 * RUNS);
    assert_as_if_alone(&b, RUNS);

    state = (interrupter){0};
    MUST(run(&b, RUNS, b.path, context));
    CU_ASSERT_EQUAL(state.slices, 0);
    assert_as_if_alone(&b, RUNS);

    CU_ASSERT_EQUAL(run(&b, RUNS - 1, b.path, context), RH_BAD_INPUT);
    ASSERT_CONTAINS(b.error.message, "another job");
    b.settings[1].seed = 2;
    CU_ASSERT_EQUAL(run(&b, RUNS, b.path, context), RH_BAD_INPUT);
    ASSERT_CONTAINS(b.error.message, "seed 1, and this one has 2");
    bench_close(&b);
}

static void one_unreliable_run_leaves_the_others_their_results(void)
{
    bench b;
    bench_open(&b);
    b.settings[0].time = 10;
    CU_ASSERT_EQUAL_FATAL(run(&b, 2, NULL, (rh_context){0}), RH_UNRELIABLE);
    ASSERT_CONTAINS(b.error.message, "too short");
    CU_ASSERT(!b.results[0].values[0].reliable && b.results[1].values[0].reliable);
    bench_close(&b);
}

/* Changes a checkpoint's header as another version would have written it. */
static void rewrite_header(const char *path, void (*change)(json_t *header, json_t *run))
{
    static char old[MOST_BYTES], new[MOST_BYTES];
    FILE *file = fopen(path, "rb");
    CU_ASSERT_PTR_NOT_NULL_FATAL(file);
    const size_t size = fread(old, 1, sizeof old - 1, file) - sizeof(uint64_t);
    fclose(file);
    const char *text = strchr(old, '\n') + 1, *state = strchr(text, '\n');
    json_t *header = json_loadb(text, (size_t)(state - text), 0, NULL);
    change(header, json_array_get(json_object_get(header, "runs"), 0));
    size_t length = (size_t)(text - old);
    memcpy(new, old, length);
    length += json_dumpb(header, new + length, sizeof new - length, JSON_COMPACT);
    json_decref(header);
    memcpy(new + length, state, (size_t)(old + size - state));
    length += (size_t)(old + size - state);
    const uint64_t hash = rh_checkpoint_hash(0, new, length);
    memcpy(new + length, &hash, sizeof hash);
    file = fopen(path, "wb");
    CU_ASSERT_PTR_NOT_NULL_FATAL(file);
    fwrite(new, 1, length + sizeof hash, file);
    fclose(file);
}

static void default_to_16_replicas(json_t *header, json_t *run)
{
    (void)run;
    json_object_set_new(json_object_get(header, "defaults"), "replicas", json_integer(16));
}

static void lack_a_setting(json_t *header, json_t *run)
{
    json_object_del(json_object_get(header, "defaults"), "start");
    json_object_del(json_object_get(run, "run"), "start");
    json_object_del(json_object_get(run, "settings"), "start");
}

static void a_checkpoints_own_defaults_win(void)
{
    bench b;
    bench_open(&b);
    MUST(run(&b, 1, b.path, (rh_context){0}));
    const double value = b.results[0].values[0].value;

    rh_pimd_settings defaults;
    MUST(rh_pimd_settings_init(&defaults, NULL, &b.error));
    b.settings[0].replicas = defaults.replicas;
    CU_ASSERT_EQUAL(run(&b, 1, b.path, (rh_context){0}), RH_BAD_INPUT); /* 16 was asked for, and is no longer */
    rewrite_header(b.path, default_to_16_replicas);
    rewrite_header(b.path, lack_a_setting);
    MUST(run(&b, 1, b.path, (rh_context){0}));
    CU_ASSERT_EQUAL(b.results[0].settings.replicas, 16);
    ASSERT_NEAR(b.results[0].values[0].value, value, 0);

    /* This version now saves the run, and the same command must open that too. */
    b.settings[0].time *= 2;
    MUST(run(&b, 1, b.path, (rh_context){0}));
    MUST(run(&b, 1, b.path, (rh_context){0}));
    CU_ASSERT_EQUAL(b.results[0].settings.replicas, 16);

    b.settings[0].start = RH_START_PAPER;
    CU_ASSERT_EQUAL(run(&b, 1, b.path, (rh_context){0}), RH_BAD_INPUT);
    b.settings[0].start = defaults.start;
    b.settings[0].replicas = 32;
    CU_ASSERT_EQUAL(run(&b, 1, b.path, (rh_context){0}), RH_BAD_INPUT);
    bench_close(&b);
}

static void every_setting_has_a_value_for_older_checkpoints(void)
{
    json_t *today = rh_defaults_json(), *first = rh_first_defaults(), *value = NULL;
    const char *name = NULL;
    json_object_foreach(today, name, value)
    {
        CU_ASSERT_PTR_NOT_NULL(json_object_get(first, name));
    }
    rh_pimd_settings settings;
    rh_error error;
    CU_ASSERT_EQUAL(rh_pimd_settings_read(&settings, first, &error), RH_OK);
    json_decref(today);
    json_decref(first);
}

const CU_TestInfo unit_tests[] = {
    TEST(each_run_gives_the_bits_that_it_would_alone),        TEST(a_job_goes_on_from_wherever_it_was_stopped),
    TEST(one_unreliable_run_leaves_the_others_their_results), TEST(a_checkpoints_own_defaults_win),
    TEST(every_setting_has_a_value_for_older_checkpoints),    CU_TEST_INFO_NULL};
