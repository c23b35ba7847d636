/* The sections of an operator file, each from NAME-SECTION to END-NAME-SECTION. They may come in any order, so the
 * table is read last. The method is that of M. H. Beck, A. Jäckle, G. A. Worth and H.-D. Meyer, Phys. Rep. 324, 1
 * (2000). */
#include "common/import/mctdh.h"

#include "common/import/mctdh_table.h"
#include "common/import/model_lines.h"
#include "common/import/model_terms.h"
#include "common/text/keywords.h"

/* Those after the table belong to MCTDH's input file, which may hold the operator too. They do not change H. */
enum { TITLE, PARAMETERS, LABELS, TABLE, KIND_COUNT = 12 };
static const char *const kinds[KIND_COUNT + 1] = {"OP_DEFINE", "PARAMETER", "LABELS",   "HAMILTONIAN",     "RUN",
                                                  "SPF-BASIS", "SBASIS",    "ML-BASIS", "PRIMITIVE-BASIS", "PBASIS",
                                                  "INIT_WF",   "INTEGRATOR"};

typedef struct {
    rh_reader *reader;
    rh_model_lines lines;
    rh_mctdh_parameters parameters;
    rh_mctdh_labels labels;
    rh_excerpt heading; /* of the Hamiltonian; it has no path until that is found */
    RH_LIST(rh_excerpt) table;
    bool has_warned_of_run;
} operator_file;

/* MCTDH's rules start with five dashes. A shorter one that is alone on its line can mean nothing else. */
static bool is_rule(rh_span text)
{
    enum { RULE_DASHES = 5 };
    size_t dashes = 0;
    while (dashes < RULE_DASHES && rh_span_take_minus(&text))
        dashes++;
    return dashes == RULE_DASHES || rh_span_is_empty(text);
}

static bool take_line(rh_model_lines *lines, rh_excerpt *line)
{
    while (rh_take_model_line(lines, line))
        if (!is_rule(line->text)) return true;
    return false;
}

/* MCTDH takes the opening of a C comment for a #. With its option -cpp, #include is no comment. */
static rh_status prepare_text(const rh_reader *reader, const char *path, char *text)
{
    for (char *at = text; (at = strstr(at, "/*"));)
        *at = '#';
    rh_span rest = rh_span_of(text);
    size_t terms = 0;
    for (rh_excerpt line = {.path = path, .line = 1, .column = 1}; !rh_span_is_empty(rest); line.line++) {
        line.text = rh_span_take_line(&rest);
        rh_span start = line.text;
        if (rh_span_take(&start, "#include \""))
            return RH_REFUSE(&line, reader->error, "#include is not followed; put that file's lines here");
        terms += rh_span_find(line.text, '|') < line.text.end;
    }
    if (terms <= RH_MAX_MODEL_TERMS) return RH_OK;
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: the file has %zu lines of terms, and the limit is %d", path, terms,
                   RH_MAX_MODEL_TERMS);
}

/* Splits KIND-SECTION or KIND-SECTION_name. */
static bool is_heading(rh_span text, rh_span *kind, rh_span *name)
{
    for (const char *dash = text.start; (dash = rh_span_find((rh_span){dash, text.end}, '-')) < text.end; dash++) {
        *kind = (rh_span){text.start, dash};
        *name = (rh_span){dash, text.end};
        if (rh_span_take(name, "-SECTION")) return rh_span_is_empty(*name) || *name->start == '_';
    }
    return false;
}

static bool ends_section(rh_span text, size_t kind)
{
    rh_span its_kind, name;
    return rh_span_take(&text, "END-") && is_heading(text, &its_kind, &name) && rh_span_matches(its_kind, kinds[kind]);
}

static rh_status read_line(operator_file *file, size_t kind, const rh_excerpt *line)
{
    if (kind == PARAMETERS) return rh_mctdh_define(&file->parameters, line);
    if (kind == LABELS) return rh_mctdh_label(&file->labels, line);
    if (kind != TABLE || RH_APPEND(&file->reader->scratch, &file->table, *line)) return RH_OK;
    return RH_OUT_OF_MEMORY(file->reader->error);
}

static rh_status read_section(operator_file *file, const rh_excerpt *heading, size_t kind, bool is_skipped)
{
    for (rh_excerpt line; take_line(&file->lines, &line);) {
        rh_span other, name;
        if (ends_section(line.text, kind)) return RH_OK;
        if (is_heading(line.text, &other, &name) && rh_is_keyword(other, kinds)) break;
        if (!is_skipped) RH_TRY(read_line(file, kind, &line));
    }
    return RH_REFUSE(heading, file->reader->error, "this section has no END-%s-SECTION; is the file cut short?",
                     kinds[kind]);
}

/* A table with a name is another operator, such as a dipole. */
static rh_status open_section(operator_file *file, const rh_excerpt *line)
{
    rh_error *error = file->reader->error;
    rh_span word, name;
    if (!is_heading(line->text, &word, &name))
        return RH_REFUSE(line, error, "'%.*s' stands outside any section; if it is a comment, start it with #",
                         RH_SHOW(line->text));
    const size_t kind = rh_keyword_place(word, kinds);
    const bool has_name = !rh_span_is_empty(name);
    if (kind == KIND_COUNT || (has_name && kind != TABLE))
        return RH_REFUSE(line, error,
                         "the section '%.*s' cannot be read, and may change H; ringhop reads the OP_DEFINE, PARAMETER, "
                         "LABELS and HAMILTONIAN sections of an operator file",
                         RH_SHOW(line->text));
    if (kind == TABLE && !has_name) {
        if (file->heading.path) return rh_refuse_repeat(&file->heading, line, error);
        file->heading = *line;
    }
    if (kind > TABLE && !file->has_warned_of_run) {
        RH_WARN(line, file->reader->context,
                "the sections that set up an MCTDH run are not read, nor are the grids and periods in them");
        file->has_warned_of_run = true;
    }
    return read_section(file, line, kind, has_name);
}

bool rh_is_mctdh(const char *path, const char *text)
{
    rh_model_lines lines = {.rest = rh_span_of(text)};
    rh_excerpt first;
    rh_span kind, name;
    if (take_line(&lines, &first) && is_heading(first.text, &kind, &name) && rh_is_keyword(kind, kinds)) return true;
    return rh_is_model_by_ending(path, ".op", text);
}

rh_status rh_read_mctdh(rh_reader *reader, const char *path, char *text)
{
    operator_file file = {.reader = reader,
                          .lines = {.rest = rh_span_of(text), .path = path},
                          .parameters = {.reader = reader},
                          .labels = {.parameters = &file.parameters}};
    rh_note_molecular_units(reader);
    RH_TRY(prepare_text(reader, path, text));
    rh_excerpt line;
    while (take_line(&file.lines, &line) && !rh_span_matches(line.text, "end-operator") &&
           !rh_span_matches(line.text, "end-input"))
        RH_TRY(open_section(&file, &line));
    if (file.table.count > 0)
        return rh_read_mctdh_table(&file.labels, &file.heading, file.table.items, file.table.count);
    return RH_REFUSE(file.heading.path ? &file.heading : &line, reader->error,
                     "the file has no terms in a HAMILTONIAN-SECTION without a name, so it does not say what H is%s",
                     file.parameters.list.count > 0
                         ? ". Pibronic's .op files list only parameters; give ringhop the model's JSON instead"
                         : "");
}
