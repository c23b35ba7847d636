#include "compare/page/latex.h"

#include <string.h>

/* LaTeX holds only 18 floats that it has not yet placed, so the page is cleared before that. */
enum { MOST_WAITING_TABLES = 16 };

static const char *const greek[] = {"alpha",     "beta", "gamma", "delta",    "epsilon", "zeta", "eta",
                                    "theta",     "iota", "kappa", "lambda",   "mu",      "nu",   "xi",
                                    "mathit{o}", "pi",   "rho",   "varsigma", "sigma",   "tau",  "upsilon",
                                    "phi",       "chi",  "psi",   "omega"};

static const struct {
    uint32_t code;
    const char *latex;
} symbols[] = {{'\\', "$\\backslash$"},
               {'~', "\\textasciitilde{}"},
               {'^', "\\textasciicircum{}"},
               {'<', "$<$"},
               {'>', "$>$"},
               {'|', "$|$"},
               {'`', "\\`{}"},
               {'"', "\\texttt{\\char34}"},
               {'[', "{[}"}, /* after \\, these two would be read as its arguments */
               {'*', "{*}"},
               {U'Δ', "$\\Delta$"},
               {U'Σ', "$\\Sigma$"},
               {U'∞', "$\\infty$"},
               {U'±', "$\\pm$"},
               {U'≈', "$\\approx$"},
               {U'×', "$\\times$"},
               {U'−', "$-$"},
               {U'²', "$^2$"},
               {U'Å', "\\AA{}"},
               {U'–', "--"}};

/* Latin-1's letters from À on, as an accent and a letter; a space where there is no such pair. The small letters,
 * from à on, have the same order. */
static const char accents[] = "`'^~\"  c`'^\"`'^\" ~`'^~\"  `'^\"'  ";
static const char letters[] = "AAAAA  CEEEEIIII NOOOOO  UUUUY  ";

static void write_character(FILE *stream, uint32_t code)
{
    for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++) {
        if (symbols[i].code != code) continue;
        fputs(symbols[i].latex, stream);
        return;
    }
    const bool is_small = code >= U'à';
    const uint32_t place = code - (is_small ? U'à' : U'À');
    if (code < 0x80)
        fprintf(stream, strchr("#$%&_{}", (int)code) ? "\\%c" : "%c", (int)code);
    else if (code >= U'α' && code <= U'ω')
        fprintf(stream, "$\\%s$", greek[code - U'α']);
    else if (code >= U'À' && code <= U'ÿ' && accents[place] != ' ')
        fprintf(stream, "\\%c{%c}", accents[place], letters[place] + (is_small ? 'a' - 'A' : 0));
    else
        fprintf(stream, "U+%04X", code);
}

static void write_text(FILE *stream, const char *before, const char *text, const char *after)
{
    fputs(before, stream);
    size_t length = 0;
    for (const char *at = text; *at; at += length) {
        const uint32_t code = rh_words_decode(at, &length);
        write_character(stream, at == text && code == '-' ? U'−' : code);
    }
    fputs(after, stream);
}

static void write_table(FILE *stream, const rh_page_block *block)
{
    const rh_page_table *table = &block->table;
    fprintf(stream, "\n\\begin{table}[ht]\n  \\centering\\footnotesize\n  \\begin{tabular}{l*{%zu}{|c}} \\hline\n",
            table->columns - 1);
    for (size_t i = 0; i < table->cells.count; i++) {
        const bool is_quoted = table->cells.items[i].tone == RH_QUOTED;
        fputs(i % table->columns ? " & " : "    ", stream);
        write_text(stream, is_quoted ? "\\textit{" : "", table->cells.items[i].text, is_quoted ? "}" : "");
        if ((i + 1) % table->columns == 0) fputs(" \\\\ \\hline\n", stream);
    }
    write_text(stream, "  \\end{tabular}\n  \\caption{", block->text, "}\n\\end{table}\n");
}

void rh_page_write_latex_tables(FILE *stream, const void *data)
{
    const rh_page *page = data;
    write_text(stream, "% ", page->title, "\n");
    write_text(stream, "% Verdict: ", page->verdict.text, "\n");
    size_t tables = 0;
    for (const rh_page_block *block = page->first; block; block = block->next) {
        if (block->kind != RH_TABLE) continue;
        write_table(stream, block);
        if (++tables % MOST_WAITING_TABLES == 0) fputs("\\clearpage\n", stream);
    }
}
