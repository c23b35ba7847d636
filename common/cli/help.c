#include "common/cli/help.h"

#include "common/base/version.h"
#include "common/cli/arguments.h"

#include <string.h>

enum { WIDTH = 80, TERM_WIDTH = 26, TERM_SIZE = 256 };

/* One document, in plain text or in roff. */
typedef struct {
    FILE *out;
    bool is_roff;
} page;

static void put_roff(FILE *out, const char *text, size_t length)
{
    fputs("\\&", out); /* so that a leading full stop is no request */
    for (size_t i = 0; i < length; i++) {
        switch (text[i]) {
        case '\\': fputs("\\e", out); break;
        case '-': fputs("\\-", out); break;
        case '\'': fputs("\\(aq", out); break;
        case '`': fputs("\\(ga", out); break;
        case '^': fputs("\\(ha", out); break;
        case '~': fputs("\\(ti", out); break;
        default: fputc(text[i], out);
        }
    }
    fputc('\n', out);
}

/* Starts with the cursor in column `indent`. */
static void put_wrapped(FILE *out, const char *text, size_t length, size_t indent)
{
    size_t column = indent;
    for (size_t start = 0; start < length;) {
        const size_t word = strcspn(text + start, " \n");
        if (column > indent && column + 1 + word > WIDTH) {
            fprintf(out, "\n%*s", (int)indent, "");
            column = indent;
        }
        fprintf(out, "%s%.*s", column > indent ? " " : "", (int)word, text + start);
        column += word + (column > indent ? 1 : 0);
        start += word + 1;
    }
    fputc('\n', out);
}

static void heading(const page *p, const char *title)
{
    fprintf(p->out, p->is_roff ? ".SS \"%s\"\n" : "\n%s:\n", title);
}

static void section(const page *p, const char *roff_title, const char *plain_title)
{
    if (p->is_roff)
        fprintf(p->out, ".SH \"%s\"\n", roff_title);
    else if (plain_title)
        heading(p, plain_title);
}

static void paragraphs(const page *p, const char *text)
{
    while (text && *text) {
        const size_t length = strcspn(text, "\n");
        if (length > 0) {
            fputs(p->is_roff ? ".PP\n" : "\n", p->out);
            if (p->is_roff)
                put_roff(p->out, text, length);
            else
                put_wrapped(p->out, text, length, 0);
        }
        text += length + (text[length] ? 1 : 0);
    }
}

static void verbatim(const page *p, const char *text)
{
    if (p->is_roff) fputs(".nf\n", p->out);
    while (*text) {
        const size_t length = strcspn(text, "\n");
        if (p->is_roff)
            put_roff(p->out, text, length);
        else
            fprintf(p->out, "  %.*s\n", (int)length, text);
        text += length + (text[length] ? 1 : 0);
    }
    if (p->is_roff) fputs(".fi\n", p->out);
}

static void entry(const page *p, const char *term, const char *meaning)
{
    if (p->is_roff) {
        fputs(".TP\n.B\n", p->out);
        put_roff(p->out, term, strlen(term));
        put_roff(p->out, meaning, strlen(meaning));
        return;
    }
    if (strlen(term) + 4 > TERM_WIDTH)
        fprintf(p->out, "  %s\n%*s", term, TERM_WIDTH, "");
    else
        fprintf(p->out, "  %-*s", TERM_WIDTH - 2, term);
    put_wrapped(p->out, meaning, strlen(meaning), TERM_WIDTH);
}

static void append(char term[TERM_SIZE], const char *joint, const char *word)
{
    const size_t used = strlen(term);
    snprintf(term + used, TERM_SIZE - used, "%s%s", joint, word);
}

static void describe_option(const page *p, const rh_option *option)
{
    char term[TERM_SIZE] = "";
    append(term, "--", option->name);
    if (option->type == RH_OPTION_CHOICE) {
        for (size_t i = 0; option->words[i]; i++)
            append(term, i ? "|" : " ", option->words[i]);
    } else if (option->type != RH_OPTION_SWITCH) {
        append(term, " ", option->argument ? option->argument : "VALUE");
    }
    entry(p, term, option->help ? option->help : "");
}

/* Those of the group's flags that no earlier group of the command has taken. */
static void describe_group(const page *p, const rh_command *command, const rh_option_group *group, bool names_command)
{
    char title[TERM_SIZE] = "";
    append(title, "", group->title ? group->title : "Options");
    if (names_command) append(title, ", for ", command->name);
    heading(p, title);
    for (const rh_option *option = group->table; option->name; option++)
        if (rh_command_table(command, option->name) == group->table) describe_option(p, option);
}

static void describe_options(const page *p, const rh_command *commands, size_t count)
{
    section(p, "OPTIONS", NULL);
    paragraphs(p, "Flags override the case file. Their numbers are formulas, and may have units: 1/400, \"77 K\".");
    const rh_option_group *group;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; (group = rh_command_group(&commands[k], i))->table != rh_common_options; i++)
            describe_group(p, &commands[k], group, count > 1);
    const rh_command bare = {0};
    describe_group(p, count > 1 ? &bare : commands, rh_command_group(&bare, 0), false);
    entry(p, "--help", "Print the options");
    entry(p, "--version", "Print the release and the commit");
    entry(p, "--man", "Print the man page, in roff");
}

static void describe_usage(const page *p, const rh_program *program, const rh_command *commands, size_t count)
{
    section(p, "SYNOPSIS", "Usage");
    for (size_t k = 0; k < count; k++) {
        char line[TERM_SIZE] = "";
        append(line, "", program->name);
        if (commands[k].name) append(line, " ", commands[k].name);
        if (commands[k].usage && *commands[k].usage) append(line, " ", commands[k].usage);
        append(line, " ", "[OPTION]...");
        verbatim(p, line);
    }
}

static void describe(const page *p, const rh_program *program, const rh_command *commands, size_t count)
{
    describe_usage(p, program, commands, count);
    if (program->description) section(p, "DESCRIPTION", NULL);
    paragraphs(p, program->description);
    if (commands[0].name) section(p, "COMMANDS", count > 1 ? "Commands" : "Command");
    for (size_t k = 0; k < count && commands[k].name; k++)
        entry(p, commands[k].name, commands[k].summary ? commands[k].summary : "");
    describe_options(p, commands, count);
    if (program->examples) {
        section(p, "EXAMPLES", "Examples");
        verbatim(p, program->examples);
    }
    section(p, "EXIT STATUS", "Exit codes");
    entry(p, "0", "Done; where there is a verdict, a pass");
    entry(p, "1", "The results disagree");
    entry(p, "2", "Bad input, or past a stated limit");
    entry(p, "3", "There are results, but one is unreliable, unconverged or inconclusive");
    entry(p, "4", "The run could not finish: memory, disk, a signal");
}

void rh_help_print(FILE *out, const rh_program *program, const rh_command *command)
{
    const page p = {out, false};
    fprintf(out, "%s: %s\n", program->name, program->summary);
    describe(&p, program, command ? command : program->commands, command ? 1 : program->command_count);
}

void rh_help_print_man(FILE *out, const rh_program *program)
{
    const page p = {out, true};
    fprintf(out, ".\\\" -*- coding: UTF-8 -*-\n.TH %s 1 \"\" \"ringhop " RH_VERSION "\"\n.ad l\n.nh\n", program->name);
    fprintf(out, ".SH NAME\n%s \\- %s\n", program->name, program->summary);
    describe(&p, program, program->commands, program->command_count);
    section(&p, "SEE ALSO", NULL);
    paragraphs(&p, "ringhop-reference(1), ringhop-pimd(1), ringhop-compare(1), and the manual in share/doc/ringhop.");
}
