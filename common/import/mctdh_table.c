/* A term is a coefficient times one operator for each column. Kinetic terms add up to -(1 / 2M) d^2/dx^2, which gives
 * each mode its mass M; all others go into the potential. */
#include "common/import/mctdh_table.h"

#include "common/import/model_lines.h"
#include "common/import/model_terms.h"
#include "common/import/scan_parts.h"

#include <math.h>
#include <stdlib.h>

static const size_t no_column = SIZE_MAX;
static const double mass_tolerance = 1e-12; /* relative, between states: sums in another order round differently */

typedef struct {
    rh_span name;
    const rh_excerpt *line;
    double given_mass;   /* the parameter mass_NAME, or 1 */
    double inverse_mass; /* from the kinetic terms on all states */
    double *by_state;    /* from those on one state, RH_MAX_LEVELS of them; NULL if there are none */
} table_column;

typedef struct {
    size_t column;
    rh_span text;
    const rh_excerpt *line;
} table_cell;

typedef struct {
    rh_reader *reader;
    rh_mctdh_labels *labels;
    const rh_excerpt *next, *end; /* the lines still to read */
    RH_LIST(table_column) columns;
    rh_names names;
    size_t electronic;         /* its column, or no_column */
    RH_LIST(table_cell) cells; /* of the term at hand, but for those that are 1 */
    bool is_named[RH_MAX_LEVELS];
    rh_model_terms terms;
} table;

/* Takes a bar and the cell after it. A bar at the end of the line adds nothing. */
static bool take_cell(rh_span *rest, rh_span *cell)
{
    if (!rh_span_take(rest, "|") || rh_span_is_empty(*rest)) return false;
    const char *bar = rh_span_find(*rest, '|');
    *cell = rh_span_trim((rh_span){rest->start, bar});
    rest->start = bar;
    return true;
}

/* Gives what stands before the first bar, and leaves the cells in `rest`. */
static rh_span split_line(const rh_excerpt *line, rh_span *rest)
{
    *rest = (rh_span){rh_span_find(line->text, '|'), line->text.end};
    return rh_span_trim((rh_span){line->text.start, rest->start});
}

static rh_status add_column(table *t, const rh_excerpt *line, rh_span name)
{
    rh_reader *reader = t->reader;
    size_t earlier;
    rh_span after = name;
    if (rh_span_is_empty(rh_take_word(&after)) || !rh_span_is_empty(after))
        return RH_REFUSE_AT(line, name, reader->error, "a mode's name is one word between bars, not '%.*s'",
                            RH_SHOW(name));
    if (rh_span_matches(name, "Time"))
        return RH_REFUSE_AT(line, name, reader->error,
                            "the column '%.*s' makes H depend on time, so it has no thermal average; remove it and "
                            "the terms that use it",
                            RH_SHOW(name));
    if (rh_names_find(&t->names, name, &earlier))
        return RH_REFUSE_AT(line, name, reader->error, "'%.*s' is already the name of column %zu", RH_SHOW(name),
                            earlier + 1);
    if (rh_span_equals(name, "el")) t->electronic = t->columns.count;
    if (t->columns.count >= RH_MAX_COORDINATES + (size_t)(t->electronic != no_column))
        return RH_REFUSE_AT(line, name, reader->error, "the table passes the limit of %d modes here",
                            RH_MAX_COORDINATES);
    table_column column = {.name = name, .line = line, .given_mass = 1};
    const char *mass = rh_pool_printf(&reader->scratch, "mass_%.*s", (int)rh_span_length(name), name.start);
    if (mass) rh_mctdh_parameter_value(t->labels->parameters, rh_span_of(mass), &column.given_mass);
    const bool is_stored = mass && rh_names_add(&t->names, name, t->columns.count, &reader->scratch) &&
                           RH_APPEND(&reader->scratch, &t->columns, column);
    return is_stored ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

static rh_status read_columns(table *t, const rh_excerpt *heading)
{
    for (; t->next < t->end; t->next++) {
        rh_span rest, name;
        const rh_span head = split_line(t->next, &rest);
        if (rh_span_matches(t->next->text, "usediag") || rh_span_matches(t->next->text, "nodiag")) continue;
        if (!rh_span_matches(head, "modes")) break;
        while (take_cell(&rest, &name))
            RH_TRY(add_column(t, t->next, name));
    }
    if (t->columns.count > 0) return RH_OK;
    const rh_excerpt *place = t->next < t->end ? t->next : heading;
    const bool has_bars = place == heading || rh_span_find(place->text, '|') < place->text.end;
    return RH_REFUSE(place, t->reader->error, "the table must start with its columns, as in 'modes | el | x | y'%s",
                     has_bars ? "" : ". A table without bars is the nomad program's, which ringhop does not read");
}

/* Where the cells of a term have got to. */
typedef struct {
    size_t seen, next; /* the number of cells, and the column after the last one's */
} cell_count;

/* A cell without a number could go by its position or follow a numbered one, so the two must agree. */
static rh_status place_cell(table *t, const rh_excerpt *line, rh_span text, cell_count *count)
{
    rh_error *error = t->reader->error;
    rh_span after = text;
    const rh_span first = rh_take_word(&after);
    after = rh_span_trim(after);
    size_t number;
    if (rh_span_is_empty(text)) return RH_REFUSE_AT(line, text, error, "this cell is empty; write 1 for no operator");
    if (rh_span_find(first, '&') < first.end && !rh_is_letter(*first.start))
        return RH_REFUSE_AT(
            line, text, error,
            "the cell '%.*s' cannot be read: it is a function of several modes, which is not in this file",
            RH_SHOW(text));
    const bool is_numbered = rh_word_is_count(first, &number) && !rh_span_is_empty(after) && *after.start != '*';
    const table_cell cell = {
        .column = is_numbered ? number - 1 : count->next, .text = is_numbered ? after : text, .line = line};
    const bool is_unclear = !is_numbered && count->next != count->seen;
    *count = (cell_count){.seen = count->seen + 1, .next = cell.column + 1};
    if (rh_span_equals(cell.text, "1") && (!is_numbered || cell.column < t->columns.count)) return RH_OK;
    if (is_unclear)
        return RH_REFUSE_AT(line, text, error, "'%.*s' follows a numbered cell, so it needs its column's number too",
                            RH_SHOW(text));
    if (cell.column >= t->columns.count)
        return RH_REFUSE_AT(line, text, error, "the cell '%.*s' is in column %zu, but the columns are 1 to %zu",
                            RH_SHOW(text), cell.column + 1, t->columns.count);
    return RH_APPEND(&t->reader->scratch, &t->cells, cell) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static int by_column(const void *first, const void *second)
{
    const table_cell *a = first, *b = second;
    if (a->column != b->column) return a->column < b->column ? -1 : 1;
    return (a->text.start > b->text.start) - (a->text.start < b->text.start);
}

/* Takes a term's line and those that carry it on. Its cells are sorted, so that equal products are one node. */
static rh_status take_term(table *t, rh_span *coefficient)
{
    rh_span rest, text;
    cell_count count = {0};
    *coefficient = split_line(t->next, &rest);
    if (rh_span_matches(*coefficient, "modes"))
        return RH_REFUSE(t->next, t->reader->error, "all 'modes' lines must come before the first term");
    if (rh_span_is_empty(rest))
        return RH_REFUSE(t->next, t->reader->error,
                         "'%.*s' is no term: it has no bars. The nomad program's tables have none, and are not read",
                         RH_SHOW(t->next->text));
    t->cells.count = 0;
    do {
        while (take_cell(&rest, &text))
            RH_TRY(place_cell(t, t->next, text, &count));
    } while (++t->next < t->end && rh_span_equals(split_line(t->next, &rest), "&&&"));
    table_cell *cells = t->cells.items;
    if (t->cells.count > 1) qsort(cells, t->cells.count, sizeof *cells, by_column);
    for (size_t i = 1; i < t->cells.count; i++)
        if (cells[i].column == cells[i - 1].column)
            return RH_REFUSE_AT(cells[i].line, cells[i].text, t->reader->error,
                                "the term has two cells for column %zu; write a product in one, as in q*q",
                                cells[i].column + 1);
    return RH_OK;
}

/* MCTDH's input file may give the electronic column another name than el. Its operators show which it is. */
static rh_status find_electronic_column(table *t)
{
    const rh_excerpt *first = t->next;
    while (t->electronic == no_column && t->next < t->end) {
        rh_span coefficient;
        RH_TRY(take_term(t, &coefficient));
        size_t states[2];
        bool is_symmetric;
        for (size_t i = 0; i < t->cells.count; i++)
            if (rh_mctdh_is_electronic(t->cells.items[i].text, states, &is_symmetric))
                t->electronic = t->cells.items[i].column;
    }
    t->next = first;
    return RH_OK;
}

static rh_status read_states(table *t, const table_cell *cell, rh_model_term *term, bool *is_symmetric)
{
    rh_case *c = t->reader->c;
    size_t states[2];
    if (!rh_mctdh_is_electronic(cell->text, states, is_symmetric))
        return RH_REFUSE_AT(cell->line, cell->text, t->reader->error,
                            "the operator '%.*s' cannot be read: column %zu is the electronic one, and takes 1, Si&j "
                            "or Zi&j",
                            RH_SHOW(cell->text), cell->column + 1);
    for (size_t i = 0; i < 2; i++) {
        if (states[i] < 1 || states[i] > RH_MAX_LEVELS)
            return RH_REFUSE_AT(cell->line, cell->text, t->reader->error,
                                "'%.*s' names state %zu, but states count from 1, and the limit is %d",
                                RH_SHOW(cell->text), states[i], RH_MAX_LEVELS);
        if (states[i] > c->levels) c->levels = states[i];
        t->is_named[states[i] - 1] = true;
    }
    term->placement = RH_ONE_SIDED;
    term->row = (uint32_t)(states[0] - 1);
    term->column = (uint32_t)(states[1] - 1);
    return RH_OK;
}

/* What a cell adds to 1 / M for each unit of its coefficient, if it is kinetic. */
static bool is_kinetic(const table *t, const table_cell *cell, double *inverse_mass)
{
    const bool has_mass = rh_span_equals(cell->text, "KE");
    *inverse_mass = has_mass ? 1 / t->columns.items[cell->column].given_mass : -2;
    return has_mass || rh_span_equals(cell->text, "dq^2") || rh_span_equals(cell->text, "dq*dq");
}

static rh_status add_kinetic_term(table *t, const table_cell *cell, double inverse_mass, const rh_model_term *term)
{
    const bool is_on_all = term->placement == RH_ON_ALL_LEVELS;
    const char *fault = t->cells.count > (is_on_all ? 1 : 2) ? "is multiplied by an operator of another mode"
                        : term->row != term->column          ? "is off the diagonal"
                        : term->im != 0                      ? "has an imaginary coefficient"
                                                             : NULL;
    if (fault)
        return RH_REFUSE_AT(cell->line, cell->text, t->reader->error,
                            "the kinetic operator '%.*s' %s, but ringhop needs one constant mass for each mode",
                            RH_SHOW(cell->text), fault);
    table_column *column = &t->columns.items[cell->column];
    if (!is_on_all && !column->by_state) column->by_state = RH_NEW(&t->reader->scratch, double, RH_MAX_LEVELS);
    if (!is_on_all && !column->by_state) return RH_OUT_OF_MEMORY(t->reader->error);
    *(is_on_all ? &column->inverse_mass : &column->by_state[term->row]) += term->re * inverse_mass;
    return RH_OK;
}

static size_t mode_of(const table *t, size_t column)
{
    return column > t->electronic ? column - 1 : column;
}

static rh_status read_term(table *t)
{
    rh_graph *graph = &t->reader->c->graph;
    const rh_excerpt *line = t->next;
    rh_span coefficient;
    RH_TRY(take_term(t, &coefficient));
    rh_model_term term = {.placement = RH_ON_ALL_LEVELS, .function = RH_ONE, .line = line->line};
    RH_TRY(rh_mctdh_coefficient(t->labels->parameters, line, coefficient, &term.re, &term.im));
    const table_cell *kinetic = NULL;
    bool is_symmetric = false;
    double inverse_mass = 0;
    for (size_t i = 0; i < t->cells.count; i++) {
        const table_cell *cell = &t->cells.items[i];
        double factor;
        if (cell->column == t->electronic) {
            RH_TRY(read_states(t, cell, &term, &is_symmetric));
        } else if (is_kinetic(t, cell, &factor)) {
            kinetic = cell;
            inverse_mass = factor;
        } else {
            rh_node_id function;
            const rh_node_id x = rh_graph_input(graph, mode_of(t, cell->column));
            RH_TRY(rh_mctdh_function(t->labels, cell->line, cell->text, x, &function));
            term.function = rh_graph_binary(graph, RH_OP_MUL, term.function, function);
        }
    }
    if (kinetic) return add_kinetic_term(t, kinetic, inverse_mass, &term);
    if (!is_symmetric || term.row == term.column) return rh_add_model_term(&t->terms, term);
    if (term.im == 0) {
        term.placement = RH_MIRRORED;
        return rh_add_model_term(&t->terms, term);
    }
    rh_model_term twin = term; /* Si&j puts the same number on both sides, not its conjugate */
    twin.row = term.column;
    twin.column = term.row;
    RH_TRY(rh_add_model_term(&t->terms, term));
    return rh_add_model_term(&t->terms, twin);
}

static rh_status settle_mass(const table *t, const table_column *column, double *mass)
{
    rh_error *error = t->reader->error;
    const double inverse = column->inverse_mass + (column->by_state ? column->by_state[0] : 0);
    for (size_t state = 1; column->by_state && state < t->reader->c->levels; state++) {
        const double other = column->inverse_mass + column->by_state[state];
        if (fabs(other - inverse) > mass_tolerance * fabs(inverse))
            return RH_REFUSE_AT(
                column->line, column->name, error,
                "the kinetic terms of '%.*s' give 1/mass = %.12g on state 1 but %.12g on state %zu; all "
                "states must have one mass",
                RH_SHOW(column->name), inverse, other, state + 1);
    }
    if (inverse == 0)
        return RH_REFUSE_AT(column->line, column->name, error, "the mode '%.*s' has no kinetic term, KE or dq^2",
                            RH_SHOW(column->name));
    *mass = 1 / inverse;
    if (*mass > 0 && isnormal(*mass)) return RH_OK;
    return RH_REFUSE_AT(column->line, column->name, error,
                        "the kinetic terms of '%.*s' give it a mass of %g, which must be positive and finite; dq^2 "
                        "needs a negative coefficient, and KE a positive one",
                        RH_SHOW(column->name), *mass);
}

static rh_status make_coordinates(const table *t, const rh_excerpt *heading)
{
    rh_case *c = t->reader->c;
    c->dimension = t->columns.count - (t->electronic != no_column);
    if (c->dimension == 0) return RH_REFUSE(heading, t->reader->error, "the table has no mode but the electronic one");
    rh_coordinate *coordinates = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    if (!coordinates) return RH_OUT_OF_MEMORY(t->reader->error);
    c->coordinates = coordinates;
    for (size_t i = 0; i < t->columns.count; i++) {
        if (i == t->electronic) continue;
        rh_coordinate *x = &coordinates[mode_of(t, i)];
        x->name = rh_span_copy(t->columns.items[i].name, &c->pool);
        if (!x->name) return RH_OUT_OF_MEMORY(t->reader->error);
        RH_TRY(settle_mass(t, &t->columns.items[i], &x->mass));
    }
    return RH_OK;
}

static void warn_of_unnamed_state(const table *t, const rh_excerpt *heading)
{
    for (size_t state = 0; state + 1 < t->reader->c->levels; state++)
        if (!t->is_named[state]) {
            RH_WARN(heading, t->reader->context,
                    "no term names state %zu (level %zu), so it has only the terms that all states share", state + 1,
                    state);
            return;
        }
}

rh_status rh_read_mctdh_table(rh_mctdh_labels *labels, const rh_excerpt *heading, const rh_excerpt *lines, size_t count)
{
    rh_reader *reader = labels->parameters->reader;
    table t = {.reader = reader,
               .labels = labels,
               .next = lines,
               .end = lines + count,
               .electronic = no_column,
               .terms = {.reader = reader, .path = heading->path}};
    reader->c->levels = 1;
    RH_TRY(read_columns(&t, heading));
    RH_TRY(find_electronic_column(&t));
    while (t.next < t.end)
        RH_TRY(read_term(&t));
    RH_TRY(make_coordinates(&t, heading));
    warn_of_unnamed_state(&t, heading);
    return rh_sum_model_terms(&t.terms);
}
