#include "common/import/model_checks.h"

#include "common/import/lone_ground.h"

/* Whether the potential depends on each node other than through a sine, a cosine or a tangent. */
static void mark_aperiodic(const rh_case *c, bool *is_used, bool *is_aperiodic)
{
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++)
        is_used[e->value.re] = is_used[e->value.im] = is_aperiodic[e->value.re] = is_aperiodic[e->value.im] = true;
    rh_graph_mark(&c->graph, is_used, c->graph.count);
    for (size_t n = c->graph.count; n-- > 0;) {
        const rh_node *node = &c->graph.nodes[n];
        if (is_aperiodic[n] && node->op != RH_OP_SIN && node->op != RH_OP_COS && node->op != RH_OP_TAN)
            is_aperiodic[node->a] = is_aperiodic[node->b] = true;
    }
}

static rh_status check_periods(rh_reader *reader)
{
    const rh_case *c = reader->c;
    bool *is_used = RH_NEW(&reader->scratch, bool, c->graph.count);
    bool *is_aperiodic = RH_NEW(&reader->scratch, bool, c->graph.count);
    if (!is_used || !is_aperiodic) return RH_OUT_OF_MEMORY(reader->error);
    mark_aperiodic(c, is_used, is_aperiodic);
    for (size_t n = 0; n < c->graph.count && c->bath_count == 0; n++) {
        if (c->graph.nodes[n].op != RH_OP_INPUT || !is_used[n] || is_aperiodic[n]) continue;
        const rh_coordinate *x = &c->coordinates[c->graph.nodes[n].index];
        if (x->boundary == RH_OPEN)
            return RH_FAIL(reader->error, RH_BAD_INPUT,
                           "%s: the mode '%.80s' is an angle, and a model file holds no period. Name the file under "
                           "[model] in a case file, and add [coordinate %.80s] with a line such as 'period = -pi, pi'",
                           reader->model_path, x->name, x->name);
    }
    return RH_OK;
}

/* As --levels takes them, with a range for a run of more than three. */
static const char *list_of(const bool *is_ground, bool wanted, size_t levels, rh_pool *pool)
{
    const char *list = "";
    for (size_t first = 0; list && first < levels; first++) {
        size_t last = first;
        if (is_ground[first] != wanted) continue;
        while (last + 1 < levels && is_ground[last + 1] == wanted)
            last++;
        const char *comma = *list ? "," : "";
        if (last < first + 3) {
            list = rh_pool_printf(pool, "%s%s%zu", list, comma, first);
        } else {
            list = rh_pool_printf(pool, "%s%s%zu:%zu:1", list, comma, first, last);
            first = last;
        }
    }
    return list;
}

static rh_status warn_of_lone_ground(rh_reader *reader)
{
    const rh_case *c = reader->c;
    rh_lone_ground ground;
    if (!rh_find_lone_ground(c, &reader->scratch, &ground)) return RH_OUT_OF_MEMORY(reader->error);
    if (ground.count == 0) return RH_OK;
    const char *own = list_of(ground.is_ground, true, c->levels, &reader->scratch);
    const char *others = list_of(ground.is_ground, false, c->levels, &reader->scratch);
    if (!own || !others) return RH_OUT_OF_MEMORY(reader->error);
    rh_context_warn(reader->context,
                    "%s: the ground state (level%s %s) lies %.3g eV, or %.0f kT, below all others, so it takes nearly "
                    "all the population; to study the excited states, leave it out with --levels %s",
                    c->path, ground.count > 1 ? "s" : "", own, ground.gap / RH_ELECTRON_VOLT, c->beta * ground.gap,
                    others);
    return RH_OK;
}

rh_status rh_check_model(rh_reader *reader)
{
    RH_TRY(check_periods(reader));
    return reader->overrides->levels || reader->kept.new_of ? RH_OK : warn_of_lone_ground(reader);
}
