#include "common/cli/help_page.h"

#include <string.h>

/* In columns: of a line, of the indent and of the least gap after a term, and of all before a term's meaning. */
enum { WIDTH = 80, MARGIN = 2, TERM_WIDTH = 26 };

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

void rh_help_heading(const rh_help_page *page, const char *title)
{
    fprintf(page->out, page->is_roff ? ".SS \"%s\"\n" : "\n%s:\n", title);
}

void rh_help_section(const rh_help_page *page, const char *roff_title, const char *plain_title)
{
    if (page->is_roff)
        fprintf(page->out, ".SH \"%s\"\n", roff_title);
    else if (plain_title)
        rh_help_heading(page, plain_title);
}

void rh_help_paragraphs(const rh_help_page *page, const char *text)
{
    while (text && *text) {
        const size_t length = strcspn(text, "\n");
        if (length > 0) {
            fputs(page->is_roff ? ".PP\n" : "\n", page->out);
            if (page->is_roff)
                put_roff(page->out, text, length);
            else
                put_wrapped(page->out, text, length, 0);
        }
        text += length + (text[length] ? 1 : 0);
    }
}

void rh_help_verbatim(const rh_help_page *page, const char *text)
{
    if (page->is_roff) fputs(".nf\n", page->out);
    while (*text) {
        const size_t length = strcspn(text, "\n");
        if (page->is_roff)
            put_roff(page->out, text, length);
        else
            fprintf(page->out, "  %.*s\n", (int)length, text);
        text += length + (text[length] ? 1 : 0);
    }
    if (page->is_roff) fputs(".fi\n", page->out);
}

void rh_help_entry(const rh_help_page *page, const char *term, const char *meaning)
{
    if (page->is_roff) {
        fputs(".TP\n.B\n", page->out);
        put_roff(page->out, term, strlen(term));
        put_roff(page->out, meaning, strlen(meaning));
        return;
    }
    if (MARGIN + strlen(term) + MARGIN > TERM_WIDTH)
        fprintf(page->out, "  %s\n%*s", term, TERM_WIDTH, "");
    else
        fprintf(page->out, "  %-*s", TERM_WIDTH - MARGIN, term);
    put_wrapped(page->out, meaning, strlen(meaning), TERM_WIDTH);
}
