#include "common/cli/arguments.h"

#include "common/base/file.h"
#include "common/text/spelling.h"

#include <string.h>

static const char *const requests[] = {[RH_ASKS_HELP] = "help", [RH_ASKS_VERSION] = "version", [RH_ASKS_MAN] = "man"};

const rh_option_group *rh_command_group(const rh_command *command, size_t index)
{
    static const rh_option_group common = {.title = "Common options", .table = rh_common_options};
    size_t own = 0;
    while (own < RH_MAX_GROUPS && command->groups[own].table)
        own++;
    if (index > own) return NULL;
    return index < own ? &command->groups[index] : &common;
}

const rh_option *rh_command_table(const rh_command *command, const char *name)
{
    const rh_option_group *group;
    for (size_t i = 0; (group = rh_command_group(command, i)); i++)
        if (rh_options_find(group->table, name)) return group->table;
    return NULL;
}

static bool is_long_flag(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

static rh_cli_request find_request(size_t count, char *const *words)
{
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (strcmp(words[i], "-h") == 0) return RH_ASKS_HELP;
        for (rh_cli_request request = RH_ASKS_HELP; request <= RH_ASKS_MAN; request++)
            if (is_long_flag(words[i]) && strcmp(words[i] + 2, requests[request]) == 0) return request;
    }
    return RH_ASKS_TO_RUN;
}

/* Whether `word` is a flag of the command whose value is the next word. */
static bool wants_next_word(const rh_command *command, const char *word)
{
    if (!is_long_flag(word)) return false;
    const char *name = word + strlen("--");
    const rh_option *table = rh_command_table(command, name);
    return table && rh_options_find(table, name)->type != RH_OPTION_SWITCH;
}

/* Sets cli->command if it can, and gives the place of the word that names it, or `count`. Flags may come before it. */
static size_t find_command(rh_cli *cli, size_t count, char *const *words)
{
    const rh_program *program = cli->program;
    if (!program->commands[0].name) {
        cli->command = program->commands;
        return count;
    }
    for (size_t i = 0; i < count && (i == 0 || words[0][0] == '-'); i++) {
        for (size_t k = 0; k < program->command_count; k++) {
            if (strcmp(words[i], program->commands[k].name) != 0) continue;
            if (i > 0 && wants_next_word(&program->commands[k], words[i - 1])) continue;
            cli->command = &program->commands[k];
            return i;
        }
    }
    return count;
}

static rh_status refuse_command(const rh_program *program, const char *word, rh_error *error)
{
    if (!word || word[0] == '-')
        return RH_FAIL(error, RH_BAD_INPUT, "%s: name a command; `%s --help` lists them", program->name, program->name);
    rh_spelling spelling = {.word = word};
    for (size_t k = 0; k < program->command_count; k++)
        rh_spelling_offer(&spelling, program->commands[k].name);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: unknown command '%.200s'; the nearest is '%s'", program->name, word,
                   spelling.nearest);
}

static rh_status refuse_flag(const rh_cli *cli, const rh_setting *setting, rh_error *error)
{
    rh_spelling spelling = {.word = setting->name};
    const rh_option_group *group;
    for (size_t i = 0; (group = rh_command_group(cli->command, i)); i++)
        rh_options_offer(group->table, &spelling);
    for (rh_cli_request request = RH_ASKS_HELP; request <= RH_ASKS_MAN; request++)
        rh_spelling_offer(&spelling, requests[request]);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: unknown flag %.200s; the nearest is --%s", cli->program->name,
                   setting->where, spelling.nearest);
}

/* Takes `word` as a flag, and `next` (which may be NULL) as its value if it needs one. */
static rh_status take_flag(rh_cli *cli, const char *word, const char *next, bool *took_next, rh_error *error)
{
    const size_t length = strcspn(word, "=");
    const char *flag = rh_pool_printf(&cli->pool, "%.*s", (int)length, word);
    if (!flag) return RH_OUT_OF_MEMORY(error);
    rh_setting setting = {
        .name = flag + strspn(flag, "-"), .value = word[length] ? word + length + 1 : NULL, .where = flag};
    const rh_option *table = is_long_flag(word) ? rh_command_table(cli->command, setting.name) : NULL;
    if (!table) return refuse_flag(cli, &setting, error);

    const rh_option *option = rh_options_find(table, setting.name);
    setting.name = option->name;
    if (!setting.value && option->type == RH_OPTION_SWITCH) setting.value = "true";
    if (!setting.value) {
        if (!next || is_long_flag(next)) return RH_FAIL(error, RH_BAD_INPUT, "%s: needs a value", flag);
        setting.value = next;
        *took_next = true;
    }
    cli->flags[cli->flag_count++] = (rh_flag){.table = table, .setting = setting};
    return RH_OK;
}

static rh_status check_argument_count(const rh_cli *cli, rh_error *error)
{
    const rh_command *command = cli->command;
    const char *program = cli->program->name;
    if (cli->argument_count > command->most_arguments)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: unexpected argument '%.200s'; a value that holds spaces needs quotes",
                       program, cli->arguments[command->most_arguments]);
    if (cli->argument_count < command->least_arguments)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: an argument is missing\nUsage: %s%s%s %s [OPTION]...; see --help",
                       program, program, command->name ? " " : "", command->name ? command->name : "", command->usage);
    return RH_OK;
}

static bool names_file(const rh_flag *flag)
{
    const char *argument = rh_options_find(flag->table, flag->setting.name)->argument;
    return argument && strncmp(argument, "FILE", strlen("FILE")) == 0;
}

/* So that no output replaces an input, or another output. */
static rh_status check_files_differ(const rh_cli *cli, rh_error *error)
{
    for (const rh_flag *flag = cli->flags; flag < cli->flags + cli->flag_count; flag++) {
        if (!names_file(flag)) continue;
        const rh_setting *file = &flag->setting;
        for (size_t i = 0; i < cli->argument_count; i++)
            if (rh_file_same(file->value, cli->arguments[i]))
                return RH_FAIL(error, RH_BAD_INPUT, "%s: %s is the case itself; name another file", file->where,
                               file->value);
        for (const rh_flag *other = cli->flags; other < flag; other++)
            if (other->setting.name != file->name && names_file(other) &&
                rh_file_same(file->value, other->setting.value))
                return RH_FAIL(error, RH_BAD_INPUT, "%s: %s is already the file of %s; name another", file->where,
                               file->value, other->setting.where);
    }
    return RH_OK;
}

static rh_status apply_common_flags(rh_cli *cli, rh_error *error)
{
    RH_TRY(rh_cli_apply(cli, rh_common_options, &cli->common, error));
    if (rh_cli_given(cli, "beta") && rh_cli_given(cli, "temperature"))
        return RH_FAIL(error, RH_BAD_INPUT, "--beta and --temperature: give only one of the two");
    return RH_OK;
}

rh_status rh_arguments_parse(rh_cli *cli, size_t count, char *const *words, rh_cli_request *request, rh_error *error)
{
    const size_t command_place = find_command(cli, count, words);
    *request = find_request(count, words);
    if (*request != RH_ASKS_TO_RUN) return RH_OK;
    if (!cli->command) return refuse_command(cli->program, count ? words[0] : NULL, error);

    cli->arguments = RH_NEW(&cli->pool, const char *, count);
    cli->flags = RH_NEW(&cli->pool, rh_flag, count);
    if (!cli->arguments || !cli->flags) return RH_OUT_OF_MEMORY(error);
    bool flags_ended = false;
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i];
        if (i == command_place) continue;
        if (flags_ended || word[0] != '-' || !word[1]) {
            cli->arguments[cli->argument_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
        } else {
            bool took_next = false;
            const bool has_next = i + 1 < count && i + 1 != command_place;
            RH_TRY(take_flag(cli, word, has_next ? words[i + 1] : NULL, &took_next, error));
            if (took_next) i++;
        }
    }
    RH_TRY(check_argument_count(cli, error));
    RH_TRY(check_files_differ(cli, error));
    return apply_common_flags(cli, error);
}

rh_status rh_cli_apply(const rh_cli *cli, const rh_option *table, void *target, rh_error *error)
{
    for (size_t i = 0; i < cli->flag_count; i++)
        if (cli->flags[i].table == table) RH_TRY(rh_options_apply(table, target, &cli->flags[i].setting, error));
    return RH_OK;
}

const char *rh_cli_given(const rh_cli *cli, const char *name)
{
    for (size_t i = cli->flag_count; i-- > 0;)
        if (strcmp(cli->flags[i].setting.name, name) == 0) return cli->flags[i].setting.value;
    return NULL;
}
