/* One document, as plain text for a terminal or as roff for man. Failed writes show in the stream's error state. */
#ifndef RH_COMMON_CLI_HELP_PAGE_H
#define RH_COMMON_CLI_HELP_PAGE_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *out;
    bool is_roff;
} rh_help_page;

/* In plain text, a section with a NULL title just goes on from the last. */
void rh_help_section(const rh_help_page *page, const char *roff_title, const char *plain_title);
void rh_help_heading(const rh_help_page *page, const char *title);

/* One paragraph on each line of `text`, which may be NULL. */
void rh_help_paragraphs(const rh_help_page *page, const char *text);
void rh_help_verbatim(const rh_help_page *page, const char *text);
/* A term, such as a flag, with its meaning beside it. */
void rh_help_entry(const rh_help_page *page, const char *term, const char *meaning);

#endif
