/* A frame is a line with the count of atoms, a title, and a row for each atom. Empty lines and comments may stand
 * anywhere but in the title's place. */
#include "common/import/xyz.h"

#include "common/import/species.h"
#include "common/import/xyz_title.h"
#include "common/text/text.h"

#include <math.h>

static const double farthest = 1e6; /* bohr; out there a bond length still has ten digits */
static const double nearest = 1e-4; /* bohr; closer atoms are one row given twice */

/* A place in the file. */
typedef struct {
    const char *path;
    rh_span rest;
    size_t lines; /* that are behind it */
} line_cursor;

typedef struct {
    rh_excerpt count_line, title;
    size_t count;
    line_cursor rows;
} xyz_frame;

static rh_excerpt take_line(line_cursor *at)
{
    return (rh_excerpt){.text = rh_span_take_line(&at->rest), .path = at->path, .line = ++at->lines, .column = 1};
}

/* The next line that holds more than separators and a comment, without that comment. Empty at the end of the file. */
static rh_excerpt take_row(line_cursor *at)
{
    for (;;) {
        rh_excerpt line = take_line(at);
        line.text.end = rh_span_find((rh_span){line.text.start, rh_span_find(line.text, '#')}, '!');
        while (!rh_span_is_empty(line.text) && strchr(" \t,;", line.text.end[-1]))
            line.text.end--;
        if (!rh_span_is_empty(line.text) || rh_span_is_empty(at->rest)) return line;
    }
}

/* Commas are decimal marks, unless one ends the row's first word. */
static const char *separators_of(rh_span row)
{
    rh_span_take_spaces(&row);
    while (!rh_span_is_empty(row) && !strchr(" \t,;", *row.start))
        row.start++;
    rh_span_take_spaces(&row);
    return rh_span_take(&row, ",") ? " \t,;" : " \t;";
}

/* Stores the first `room` words, and counts all. */
static size_t split_row(rh_span row, rh_span *words, size_t room)
{
    const char *separators = separators_of(row);
    size_t count = 0;
    for (const char *at = row.start; at < row.end; at++) {
        if (strchr(separators, *at)) continue;
        rh_span word = {at, at};
        while (word.end < row.end && !strchr(separators, *word.end))
            word.end++;
        at = word.end - 1;
        if (word.end[-1] == ',') word.end--;
        if (count < room) words[count] = rh_span_unquote(word);
        count++;
    }
    return count;
}

static bool is_atom_row(rh_span row)
{
    rh_span words[1 + RH_AXES];
    double number;
    if (split_row(row, words, 1 + RH_AXES) < 1 + RH_AXES) return false;
    for (size_t axis = 0; axis < RH_AXES; axis++)
        if (!rh_xyz_number(words[1 + axis], &number)) return false;
    return rh_species_of(words[0]).element;
}

static bool is_count(rh_span line, size_t *count)
{
    rh_span rest = rh_span_unquote(line);
    const char *start = rest.start;
    *count = rh_span_take_count(&rest);
    const bool has_digits = rest.start > start;
    rest = rh_span_trim(rest);
    return has_digits && (rh_span_is_empty(rest) || rh_span_matches(rest, "atoms") || rh_span_matches(rest, "atom"));
}

/* Its first line is taken already. Leaves `at` behind its last row. */
static rh_status pass_frame(line_cursor *at, xyz_frame *frame, rh_error *error)
{
    const rh_excerpt *first = &frame->count_line;
    if (frame->count == 0) return RH_REFUSE(first, error, "a frame needs at least one atom");
    if (frame->count > RH_MAX_ATOMS)
        return RH_REFUSE(first, error, "the frame has %.*s atoms, and the limit is %d",
                         RH_SHOW(rh_span_trim(first->text)), RH_MAX_ATOMS);
    frame->title = take_line(at);
    frame->rows = *at;
    for (size_t rows = 0, next_count; rows < frame->count; rows++) {
        const rh_span row = take_row(at).text;
        if (!rh_span_is_empty(row) && !is_count(row, &next_count)) continue;
        if (rows + 1 == frame->count && is_atom_row(frame->title.text))
            return RH_REFUSE(&frame->title, error,
                             "this line must be the title, but holds an atom; put an empty line above it");
        return RH_REFUSE(first, error, "the count of atoms is %zu, but the frame has %zu", frame->count, rows);
    }
    return RH_OK;
}

static rh_status refuse_stray_line(const rh_excerpt *line, const xyz_frame *before, rh_error *error)
{
    if (before->count > 0)
        return RH_REFUSE(line, error, "the %zu atoms that line %zu counts end above this line; %s", before->count,
                         before->count_line.line,
                         is_atom_row(line->text) ? "correct that count" : "take it out, or put # before it");
    return RH_REFUSE(line, error,
                     "an XYZ file starts with a line that holds just the count of atoms, and then a title");
}

static rh_status choose_frame(const rh_xyz_request *request, const char *text, xyz_frame *chosen, rh_error *error)
{
    line_cursor at = {.path = request->path, .rest = rh_span_of(text)};
    xyz_frame frame = {0};
    size_t frames = 0;
    for (rh_excerpt line; line = take_row(&at), frames == 0 || !rh_span_is_empty(line.text);) {
        size_t count;
        if (!is_count(line.text, &count)) return refuse_stray_line(&line, &frame, error);
        frame = (xyz_frame){.count_line = line, .count = count};
        RH_TRY(pass_frame(&at, &frame, error));
        if (++frames <= request->frame || frames == 1) *chosen = frame;
    }
    if (frames > 1 && request->frame == 0)
        return RH_REFUSE(&frame.count_line, error,
                         "the file has %zu frames; choose one under [atoms], with frame = 1 or frame = last", frames);
    if (request->frame > frames && request->frame != RH_LAST_FRAME)
        return RH_REFUSE(&frame.count_line, error, "the case asks for frame %zu, but the last is frame %zu",
                         request->frame, frames);
    return RH_OK;
}

/* What the rows are read into. */
typedef struct {
    rh_reader *reader;
    rh_xyz_title title;
    double length_unit;
    size_t count;
    const char **symbols;
    double *masses, *geometry;
    size_t *lines;
    rh_span *words; /* of one row */
    bool has_told_of_columns;
} atom_table;

static rh_status read_position(const atom_table *table, const rh_excerpt *row, size_t atom)
{
    double *position = table->geometry + RH_AXES * atom;
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        const rh_excerpt word = rh_excerpt_part(row, table->words[table->title.position + axis]);
        if (!rh_xyz_number(word.text, &position[axis]))
            return RH_REFUSE(&word, table->reader->error, "'%.*s' is no number, but must be the atom's %c",
                             RH_SHOW(word.text), "xyz"[axis]);
        position[axis] *= table->length_unit;
        if (!(fabs(position[axis]) <= farthest))
            return RH_REFUSE(&word, table->reader->error, "'%.*s' is beyond the limit of %g bohr from the origin",
                             RH_SHOW(word.text), farthest);
    }
    for (size_t other = 0; other < atom; other++) {
        const double *there = table->geometry + RH_AXES * other;
        if (fabs(there[0] - position[0]) + fabs(there[1] - position[1]) + fabs(there[2] - position[2]) < nearest)
            return RH_REFUSE(row, table->reader->error, "this atom is in the same place as that of line %zu",
                             table->lines[other]);
    }
    table->lines[atom] = row->line;
    return RH_OK;
}

static rh_status read_mass(const atom_table *table, const rh_excerpt *row, size_t atom)
{
    const rh_excerpt word = rh_excerpt_part(row, table->words[table->title.mass]);
    double amu = 0;
    if (!rh_xyz_number(word.text, &amu) || !(amu > 0 && isnormal(amu * RH_DALTON)))
        return RH_REFUSE(&word, table->reader->error, "a mass must be a positive number of amu, and not '%.*s'",
                         RH_SHOW(word.text));
    table->masses[atom] = amu * RH_DALTON;
    return RH_OK;
}

static rh_status read_row(atom_table *table, const rh_excerpt *row, size_t atom)
{
    rh_reader *reader = table->reader;
    const rh_xyz_title *title = &table->title;
    const size_t columns = split_row(row->text, table->words, title->columns);
    if (columns != title->columns && title->has_properties)
        return RH_REFUSE(row, reader->error, "Properties makes %zu columns, but this row has %zu", title->columns,
                         columns);
    if (columns < title->columns)
        return RH_REFUSE(row, reader->error, "a row needs an element and its x, y and z, but this one has %zu column%s",
                         columns, columns == 1 ? "" : "s");
    const rh_excerpt name = rh_excerpt_part(row, table->words[title->species]);
    rh_species species;
    RH_TRY(rh_read_species(&name, table->count, reader->context, &species, reader->error));
    table->symbols[atom] = species.element->symbol;
    table->masses[atom] = species.isotope->mass * RH_DALTON;
    RH_TRY(read_position(table, row, atom));
    if (columns > title->columns && !table->has_told_of_columns) {
        table->has_told_of_columns = true;
        RH_WARN(row, reader->context,
                "this row has %zu columns: the second to the fourth are read as x, y and z, and the rest are not used; "
                "Properties in the title can name them",
                columns);
    }
    return title->mass == RH_NO_COLUMN ? RH_OK : read_mass(table, row, atom);
}

static rh_status read_title(atom_table *table, const rh_xyz_request *request, const rh_excerpt *line, rh_atoms *atoms)
{
    rh_reader *reader = table->reader;
    const rh_xyz_title *title = &table->title;
    RH_TRY(rh_read_xyz_title(line, reader->context, &table->title, reader->error));
    if (request->length_unit == 0 && !rh_span_is_empty(title->other_unit)) {
        const rh_excerpt word = rh_excerpt_part(line, title->other_unit);
        return RH_REFUSE(&word, reader->error,
                         "the title says '%.*s', but XYZ files are in angstrom; say which holds under [atoms], as in "
                         "units = bohr or units = angstrom",
                         RH_SHOW(word.text));
    }
    table->length_unit = request->length_unit > 0 ? request->length_unit : RH_ANGSTROM;
    atoms->has_cell = title->has_cell;
    for (size_t vector = 0; vector < RH_AXES; vector++) {
        atoms->periodic[vector] = title->periodic[vector];
        for (size_t axis = 0; axis < RH_AXES; axis++) {
            atoms->lattice[vector][axis] = title->lattice[vector][axis] * table->length_unit;
            if (!(fabs(atoms->lattice[vector][axis]) <= farthest))
                return RH_REFUSE(line, reader->error, "the Lattice is beyond the limit of %g bohr", farthest);
        }
    }
    return RH_OK;
}

rh_status rh_read_xyz(rh_reader *reader, const rh_xyz_request *request, rh_atoms *atoms)
{
    char *text;
    xyz_frame frame = {0};
    RH_TRY(rh_text_read(request->path, &reader->scratch, &text, reader->error));
    RH_TRY(choose_frame(request, text, &frame, reader->error));
    rh_pool *kept = &reader->c->pool;
    atom_table table = {.reader = reader,
                        .count = frame.count,
                        .symbols = RH_NEW(kept, const char *, frame.count),
                        .masses = RH_NEW(kept, double, frame.count),
                        .geometry = RH_NEW(kept, double, (size_t)RH_AXES *frame.count),
                        .lines = RH_NEW(&reader->scratch, size_t, frame.count),
                        .words = RH_NEW(&reader->scratch, rh_span, RH_MAX_XYZ_COLUMNS)};
    if (kept->failed || reader->scratch.failed) return RH_OUT_OF_MEMORY(reader->error);
    *atoms =
        (rh_atoms){.count = frame.count, .symbols = table.symbols, .masses = table.masses, .geometry = table.geometry};
    RH_TRY(read_title(&table, request, &frame.title, atoms));
    for (size_t atom = 0; atom < frame.count; atom++) {
        const rh_excerpt row = take_row(&frame.rows);
        RH_TRY(read_row(&table, &row, atom));
    }
    return RH_OK;
}
