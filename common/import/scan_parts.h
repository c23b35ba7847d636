/* What the readers of other programs' tables share: the words of a line, and the choice among a file's sections. */
#ifndef RH_COMMON_IMPORT_SCAN_PARTS_H
#define RH_COMMON_IMPORT_SCAN_PARTS_H

#include "common/import/scan.h"

typedef struct {
    rh_span name; /* may be empty */
    rh_span text;
} rh_scan_part;

typedef RH_LIST(rh_scan_part) rh_scan_parts;

/* Takes what stands before the next space or tab. Empty at the end. */
rh_span rh_take_word(rh_span *rest);
/* NaN if the word is no number. */
double rh_word_number(rh_span word);

/* Writes spaces over `part` of `text`. Its line ends stay, so that all else keeps its line. */
void rh_blank_out(char *text, rh_span part);

/* The place in `parts` of the one that the key `section` names, by its name or its number from 1. Without the key there
 * must be only one. `parts` is not empty. */
rh_status rh_scan_choose_part(rh_scan *scan, const rh_scan_parts *parts, size_t *chosen);

/* Gives the table a header of `count` empty names, from this line, for the caller to fill in. False if memory runs out.
 */
bool rh_scan_new_header(rh_scan *scan, size_t count, size_t line);

#endif
