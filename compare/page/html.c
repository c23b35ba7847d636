#include "compare/page/html.h"

#include <string.h>

static const char style[] =
    "*{box-sizing:border-box}\n"
    "body{margin:0;background:#fff;color:#1b1f24;font:16px/1.55 system-ui,-apple-system,'Segoe UI',sans-serif}\n"
    "main{max-width:68rem;margin:0 auto;padding:2rem 1rem 4rem;overflow-wrap:break-word}\n"
    "h1{font-size:clamp(1.4rem,4.5vw,2rem);line-height:1.2;margin:0 0 1.2rem}\n"
    "h2{font-size:1.3rem;line-height:1.3;margin:2.8rem 0 .6rem;padding-top:1.2rem;border-top:1px solid #d8dee4}\n"
    "p,ul{max-width:52rem}ul{padding-left:1.2rem}li{margin:.45rem 0}a{color:#0060a0}\n"
    "nav{display:flex;flex-wrap:wrap;gap:.3rem 1.3rem;font-size:.9rem}nav a{min-width:0}\n"
    ".good{--ink:#00614a;--tint:#e2f4ee}.doubtful{--ink:#7a4b00;--tint:#fdf1d6}.bad{--ink:#a32b00;--tint:#fde7dd}\n"
    "#verdict{max-width:none;padding:1rem 1.2rem;border-left:6px solid var(--ink);border-radius:6px;"
    "background:var(--tint)}\n"
    "#verdict strong{display:block;color:var(--ink);font-size:1.3rem}\n"
    ".caption,figcaption{color:#4b535d;font-size:.9rem}.caption{margin:1.4rem 0 .4rem}\n"
    "pre{overflow-x:auto;color:#4b535d;font-size:.85rem}\n"
    "span{white-space:nowrap}\n"
    /* The white patch scrolls with the table, so the shadow shows only while there is more to the right. */
    ".scroll{overflow-x:auto;margin-bottom:1.2rem;background:linear-gradient(#fff,#fff) right/2rem 100% no-repeat "
    "local,"
    "linear-gradient(to left,#0004,#0000) right/1rem 100% no-repeat}\n"
    "table{border-collapse:collapse;border-block:2px solid #1b1f24;font-size:.93rem;"
    "font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.3rem .8rem;text-align:right;white-space:nowrap}\n"
    "thead th{border-bottom:1px solid #1b1f24}tbody tr+tr>*{border-top:1px solid #eceff2}\n"
    "tr>:first-child{position:sticky;left:0;padding-left:0;background:#fff;text-align:left}tbody th{font-weight:500}\n"
    ".quoted{color:#5f6771;font-style:italic}\n"
    "td span{padding:.1rem .55rem;border-radius:1rem;background:var(--tint);color:var(--ink);font-weight:600}\n"
    ".figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(26rem,100%),1fr));gap:1.6rem 2rem;"
    "margin:1.4rem 0}\n"
    "figure{margin:0;min-width:0;break-inside:avoid}img{display:block;width:100%;max-width:34rem;height:auto}\n"
    "@media(max-width:40rem){table{font-size:.82rem}th,td{padding:.3rem .45rem}"
    "tr>:first-child{min-width:7rem;white-space:normal}}\n";

static const char *const tones[] = {
    [RH_PLAIN] = "plain", [RH_QUOTED] = "quoted", [RH_GOOD] = "good", [RH_DOUBTFUL] = "doubtful", [RH_BAD] = "bad"};

static void write_escaped(FILE *stream, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        fprintf(stream, strchr("<>&\"'", text[i]) ? "&#%d;" : "%c", text[i]);
}

void rh_write_xml_text(FILE *stream, const char *text)
{
    write_escaped(stream, text, strlen(text));
}

/* A browser would break the line inside 6.5e-3 or --seed. */
static void write_prose(FILE *stream, const char *before, const char *text, const char *after)
{
    enum { LONGEST_WHOLE = 24 }; /* bytes; a longer word might not fit on a phone's line */
    fputs(before, stream);
    while (*text) {
        const size_t length = *text == ' ' ? 1 : strcspn(text, " ");
        const bool stays_whole = length <= LONGEST_WHOLE && memchr(text, '-', length);
        if (stays_whole) fputs("<span>", stream);
        write_escaped(stream, text, length);
        if (stays_whole) fputs("</span>", stream);
        text += length;
    }
    fputs(after, stream);
}

static void write_between(FILE *stream, const char *before, const char *text, const char *after)
{
    fputs(before, stream);
    rh_write_xml_text(stream, text);
    fputs(after, stream);
}

static void write_cell(FILE *stream, rh_toned_text cell, size_t row, size_t column)
{
    const char *tag = row == 0 || column == 0 ? "th" : "td";
    fprintf(stream, "<%s", tag);
    if (row == 0 || column == 0) fprintf(stream, " scope=\"%s\"", row == 0 ? "col" : "row");
    if (cell.tone != RH_PLAIN) fprintf(stream, " class=\"%s\"", tones[cell.tone]);
    const bool is_badge = cell.tone >= RH_GOOD;
    write_between(stream, is_badge ? "><span>" : ">", cell.text, is_badge ? "</span>" : "");
    fprintf(stream, "</%s>", tag);
}

static void write_table(FILE *stream, const rh_page_block *block)
{
    const rh_page_table *table = &block->table;
    write_between(stream, "<p class=\"caption\">", block->text, "</p>\n");
    fputs("<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>", stream);
    for (size_t row = 0; row < table->cells.count / table->columns; row++) {
        fputs("<tr>", stream);
        for (size_t column = 0; column < table->columns; column++)
            write_cell(stream, table->cells.items[row * table->columns + column], row, column);
        fputs(row == 0 ? "</tr></thead>\n<tbody>\n" : "</tr>\n", stream);
    }
    fputs("</tbody></table></div>\n", stream);
}

/* As an image the drawing keeps its own ids and styles, and a browser will run nothing in it. */
static void write_figure(FILE *stream, const rh_figure *figure)
{
    if (!figure->svg) return;
    fprintf(stream, "<figure><img width=\"%d\" height=\"%d\" src=\"data:image/svg+xml,", RH_FIGURE_WIDTH,
            RH_FIGURE_HEIGHT);
    for (const unsigned char *at = (const unsigned char *)figure->svg; *at; at++) {
        if (*at == '\n' || *at == '\t')
            fputc(' ', stream);
        else if (*at < ' ' || *at > '~' || strchr("\"#%&<>", *at))
            fprintf(stream, "%%%02X", *at);
        else
            fputc(*at, stream);
    }
    write_between(stream, "\" alt=\"", figure->y_label, " against ");
    write_between(stream, "", figure->x_label, "\">\n");
    write_between(stream, "<figcaption>", figure->caption, "</figcaption></figure>\n");
}

static void write_contents(FILE *stream, const rh_page *page)
{
    size_t headings = 0;
    fputs("<nav>\n", stream);
    for (const rh_page_block *block = page->first; block; block = block->next) {
        if (block->kind != RH_HEADING) continue;
        fprintf(stream, "<a href=\"#part-%zu\"", ++headings);
        write_between(stream, ">", block->text, "</a>\n");
    }
    fputs("</nav>\n", stream);
}

static void write_blocks(FILE *stream, const rh_page *page)
{
    size_t headings = 0;
    bool opens = true; /* items in a row share a list, and figures in a row share a grid */
    for (const rh_page_block *block = page->first; block; block = block->next) {
        const bool closes = !block->next || block->next->kind != block->kind;
        switch (block->kind) {
        case RH_HEADING:
            fprintf(stream, "<h2 id=\"part-%zu\"", ++headings);
            write_between(stream, ">", block->text, "</h2>\n");
            break;
        case RH_PARAGRAPH: write_prose(stream, "<p>", block->text, "</p>\n"); break;
        case RH_NOTE: write_prose(stream, "<p class=\"caption\">", block->text, "</p>\n"); break;
        case RH_FIXED_LINE: write_between(stream, opens ? "<pre>" : "", block->text, closes ? "</pre>\n" : "\n"); break;
        case RH_ITEM:
            fputs(opens ? "<ul>\n<li>" : "<li>", stream);
            if (block->lead) write_between(stream, "<strong>", block->lead, ":</strong> ");
            write_prose(stream, "", block->text, closes ? "</li>\n</ul>\n" : "</li>\n");
            break;
        case RH_TABLE: write_table(stream, block); break;
        case RH_FIGURE:
            if (opens) fputs("<div class=\"figures\">\n", stream);
            write_figure(stream, &block->figure);
            if (closes) fputs("</div>\n", stream);
            break;
        }
        opens = closes;
    }
}

void rh_page_write_html(FILE *stream, const void *data)
{
    const rh_page *page = data;
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          stream);
    write_between(stream, "<title>", page->title, "</title>\n");
    fprintf(stream, "<style>\n%s</style>\n</head>\n<body>\n<main>\n", style);
    write_between(stream, "<h1>", page->title, "</h1>\n");
    fprintf(stream, "<p id=\"verdict\" class=\"%s\">", tones[page->verdict.tone]);
    write_between(stream, "<strong>Verdict: ", page->verdict.text, "</strong> ");
    write_between(stream, "", page->summary, "</p>\n");
    write_contents(stream, page);
    write_blocks(stream, page);
    fputs("</main>\n</body>\n</html>\n", stream);
}
