#include "common/cli/help.h"

#include "common/base/version.h"
#include "common/cli/arguments.h"
#include "common/cli/help_page.h"

#include <string.h>

enum { TERM_SIZE = 256 };

static void append(char term[TERM_SIZE], const char *joint, const char *word)
{
    const size_t used = strlen(term);
    snprintf(term + used, TERM_SIZE - used, "%s%s", joint, word);
}

static void describe_option(const rh_help_page *page, const rh_option *option)
{
    char term[TERM_SIZE] = "";
    append(term, "--", option->name);
    if (option->type == RH_OPTION_CHOICE) {
        for (size_t i = 0; option->words[i]; i++)
            append(term, i ? "|" : " ", option->words[i]);
    } else if (option->type != RH_OPTION_SWITCH) {
        append(term, " ", option->argument ? option->argument : "VALUE");
    }
    rh_help_entry(page, term, option->help ? option->help : "");
}

/* Those of the group's flags that no earlier group of the command has taken. */
static void describe_group(const rh_help_page *page, const rh_command *command, const rh_option_group *group,
                           bool names_command)
{
    char title[TERM_SIZE] = "";
    append(title, "", group->title ? group->title : "Options");
    if (names_command) append(title, ", for ", command->name);
    rh_help_heading(page, title);
    for (const rh_option *option = group->table; option->name; option++)
        if (rh_command_table(command, option->name) == group->table) describe_option(page, option);
}

static void describe_options(const rh_help_page *page, const rh_command *commands, size_t count)
{
    rh_help_section(page, "OPTIONS", NULL);
    rh_help_paragraphs(
        page, "Flags override the case file. Their numbers are formulas, and may have units: 1/400, \"77 K\".");
    const rh_option_group *group;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; (group = rh_command_group(&commands[k], i))->table != rh_common_options; i++)
            describe_group(page, &commands[k], group, count > 1);
    const rh_command bare = {0};
    describe_group(page, count > 1 ? &bare : commands, rh_command_group(&bare, 0), false);
    rh_help_entry(page, "--help", "Print the options");
    rh_help_entry(page, "--version", "Print the release and the commit");
    rh_help_entry(page, "--man", "Print the man page, in roff");
}

static void describe_usage(const rh_help_page *page, const rh_program *program, const rh_command *commands,
                           size_t count)
{
    rh_help_section(page, "SYNOPSIS", "Usage");
    for (size_t k = 0; k < count; k++) {
        char line[TERM_SIZE] = "";
        append(line, "", program->name);
        if (commands[k].name) append(line, " ", commands[k].name);
        if (commands[k].usage && *commands[k].usage) append(line, " ", commands[k].usage);
        append(line, " ", "[OPTION]...");
        rh_help_verbatim(page, line);
    }
}

static void describe(const rh_help_page *page, const rh_program *program, const rh_command *commands, size_t count)
{
    describe_usage(page, program, commands, count);
    if (program->description) rh_help_section(page, "DESCRIPTION", NULL);
    rh_help_paragraphs(page, program->description);
    if (commands[0].name) rh_help_section(page, "COMMANDS", count > 1 ? "Commands" : "Command");
    for (size_t k = 0; k < count && commands[k].name; k++)
        rh_help_entry(page, commands[k].name, commands[k].summary ? commands[k].summary : "");
    describe_options(page, commands, count);
    if (program->examples) {
        rh_help_section(page, "EXAMPLES", "Examples");
        rh_help_verbatim(page, program->examples);
    }
    rh_help_section(page, "EXIT STATUS", "Exit codes");
    rh_help_entry(page, "0", "Done; where there is a verdict, a pass");
    rh_help_entry(page, "1", "The results disagree");
    rh_help_entry(page, "2", "Bad input, or past a stated limit");
    rh_help_entry(page, "3", "There are results, but one is unreliable, unconverged or inconclusive");
    rh_help_entry(page, "4", "The run could not finish: memory, disk, a signal");
}

void rh_help_print(FILE *out, const rh_program *program, const rh_command *command)
{
    const rh_help_page page = {.out = out};
    fprintf(out, "%s: %s\n", program->name, program->summary);
    describe(&page, program, command ? command : program->commands, command ? 1 : program->command_count);
}

void rh_help_print_man(FILE *out, const rh_program *program)
{
    const rh_help_page page = {.out = out, .is_roff = true};
    fprintf(out, ".\\\" -*- coding: UTF-8 -*-\n.TH %s 1 \"\" \"ringhop " RH_VERSION "\"\n.ad l\n.nh\n", program->name);
    fprintf(out, ".SH NAME\n%s \\- %s\n", program->name, program->summary);
    describe(&page, program, program->commands, program->command_count);
    rh_help_section(&page, "SEE ALSO", NULL);
    rh_help_paragraphs(
        &page, "ringhop-reference(1), ringhop-pimd(1), ringhop-compare(1), and the manual in share/doc/ringhop.");
}
