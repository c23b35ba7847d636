/* Turns a figure into a gnuplot script. */
#include "compare/page/figure.h"

#include <math.h>
#include <string.h>

rh_series *rh_figure_series(rh_pool *pool, rh_figure *figure, rh_series style)
{
    rh_series *series = figure ? RH_NEW(pool, rh_series, 1) : NULL;
    if (!series) return NULL;
    *series = (rh_series){.label = style.label, .stroke = style.stroke, .colour = style.colour};
    rh_series **end = &figure->series;
    while (*end)
        end = &(*end)->next;
    *end = series;
    return series;
}

void rh_series_add(rh_pool *pool, rh_series *series, rh_point point)
{
    if (!series) return;
    if (series->count == series->capacity) {
        const size_t capacity = 2 * series->capacity + 16;
        rh_point *points = RH_NEW(pool, rh_point, capacity);
        if (!points) return;
        if (series->count) memcpy(points, series->points, series->count * sizeof *points);
        series->points = points;
        series->capacity = capacity;
    }
    series->points[series->count++] = point;
}

static bool is_shown(const rh_figure *figure, rh_point p)
{
    return isfinite(p.x) && isfinite(p.y) && (!figure->log_x || p.x > 0) && (!figure->log_y || p.y > 0);
}

static bool series_is_shown(const rh_figure *figure, const rh_series *series)
{
    for (size_t i = 0; i < series->count; i++)
        if (is_shown(figure, series->points[i])) return true;
    return false;
}

bool rh_figure_has_points(const rh_figure *figure)
{
    for (const rh_series *series = figure->series; series; series = series->next)
        if (series_is_shown(figure, series)) return true;
    return false;
}

/* gnuplot runs backquoted text as a command, so every byte goes in as an octal escape, which it expands only after
 * it has looked for commands. Its SVG driver lets "&#" and "]]>" through, so those go in as character references. */
static void write_string(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (const char *at = text; *at; at++) {
        if (at[0] == '&' && at[1] == '#')
            fputs("&#x26;", stream);
        else if (at[0] == '>' && at > text && at[-1] == ']')
            fputs("&#x3e;", stream);
        else
            fprintf(stream, "\\%03o", (unsigned char)*at);
    }
    fputc('"', stream);
}

typedef struct {
    double lower, upper;
} span;

static void include(span *s, double value)
{
    s->lower = fmin(s->lower, value);
    s->upper = fmax(s->upper, value);
}

/* `margin` is a fraction of the span. A span of one value is opened up, since gnuplot refuses an empty range. */
static span padded(span s, double margin, bool is_log)
{
    if (is_log) s = (span){log(s.lower), log(s.upper)};
    const double size = fmax(fabs(s.lower), fabs(s.upper));
    double pad = margin * (s.upper - s.lower);
    if (!(s.upper - s.lower > 1e-10 * size)) pad = size > 0 ? 0.01 * size : 1;
    if (is_log) pad = fmax(pad, (1.7 - (s.upper - s.lower)) / 2); /* room for two ticks */
    s = (span){s.lower - pad, s.upper + pad};
    return is_log ? (span){exp(s.lower), exp(s.upper)} : s;
}

static void find_ranges(const rh_figure *figure, span *x, span *y)
{
    *x = *y = (span){INFINITY, -INFINITY};
    bool has_marks = false;
    for (const rh_series *series = figure->series; series; series = series->next) {
        has_marks |= series->stroke >= RH_DOTS;
        for (size_t i = 0; i < series->count; i++) {
            const rh_point p = series->points[i];
            if (!is_shown(figure, p)) continue;
            include(x, p.x);
            include(y, p.y);
            if (!isfinite(p.error)) continue;
            include(y, p.y + p.error);
            if (!figure->log_y) include(y, p.y - p.error);
        }
    }
    *x = padded(*x, has_marks ? 0.08 : 0, figure->log_x);
    *y = padded(*y, 0.06, figure->log_y);
}

/* Ticks are few enough to be read on a phone. These are spelt out, as gnuplot can round 1e4 down to the power 3. */
static void write_log_ticks(FILE *stream, char axis, span s)
{
    const double decades = log10(s.upper / s.lower);
    const char *comma = "";
    fprintf(stream, "set logscale %c\nunset m%ctics\nset %ctics (", axis, axis, axis);
    for (int power = (int)floor(log10(s.lower)); power <= (int)ceil(log10(s.upper)); power += 1 + (int)(decades / 7)) {
        for (const char *digit = decades < 1.8 ? "125" : "1"; *digit; digit++) {
            fprintf(stream, "%s'%ce%d' %ce%d", comma, *digit, power, *digit, power);
            comma = ", ";
        }
    }
    fputs(")\n", stream);
}

static void write_even_ticks(FILE *stream, char axis, span s)
{
    const double size = fmax(fabs(s.lower), fabs(s.upper));
    const double rough = (s.upper - s.lower) / (axis == 'x' && (size > 1e4 || size < 1e-2) ? 4 : 7);
    const double unit = pow(10, floor(log10(rough))), step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : 2);
    const int digits = (int)fmax(log10(size / step) + 2, 5);
    fprintf(stream, "set format %c '%%.%dg'\nset %ctics %.3e\n", axis, digits, axis, step);
}

static void write_axis(FILE *stream, char axis, const char *label, span s, bool is_log)
{
    (is_log ? write_log_ticks : write_even_ticks)(stream, axis, s);
    fprintf(stream, "set %crange [%.16e:%.16e]\nset %clabel ", axis, s.lower, s.upper, axis);
    write_string(stream, label);
    fputc('\n', stream);
}

static void write_named_ticks(FILE *stream, const rh_figure *figure)
{
    fputs("set xtics (", stream);
    for (size_t i = 0; i < figure->tick_count; i++) {
        fputs(i ? ", \"\" . " : "\"\" . ", stream);
        write_string(stream, figure->ticks[i].label);
        fprintf(stream, " %.16e", figure->ticks[i].x);
    }
    fputs(")\n", stream);
}

static void write_style(FILE *stream, const rh_series *series)
{
    /* Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
    static const char *const palette[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"};
    static const char *const strokes[] = {
        [RH_LINE] = "using 1:2 with lines linewidth 2",
        [RH_DASHED] = "using 1:2 with lines linewidth 1.6 dashtype (7, 5)",
        [RH_STEPS] = "using 1:2 with histeps linewidth 2.2",
        [RH_DOTS] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 0.9 pointtype 7",
        [RH_SQUARES] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 1.2 pointtype 4",
        [RH_TRIANGLES] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 1.2 pointtype 9"};
    const size_t colours = sizeof palette / sizeof *palette;
    fprintf(stream, "'-' %s linecolor rgb '%s' title ", strokes[series->stroke],
            series->colour == RH_INK ? "#1b1f24" : palette[(size_t)series->colour % colours]);
    write_string(stream, series->label ? series->label : "");
}

static void write_points(FILE *stream, const rh_figure *figure, const rh_series *series, span y)
{
    for (size_t i = 0; i < series->count; i++) {
        const rh_point p = series->points[i];
        const double error = isfinite(p.error) ? p.error : 0;
        if (is_shown(figure, p))
            fprintf(stream, "%.14e %.14e %.14e %.14e\n", p.x, p.y, fmax(p.y - error, y.lower), p.y + error);
        else
            fputc('\n', stream); /* a gap in the line */
    }
    fputs("e\n", stream);
}

void rh_figure_script(FILE *stream, const rh_figure *figure)
{
    span x, y;
    find_ranges(figure, &x, &y);
    fputs("set encoding utf8\n"
          "set terminal svg size 520,400 dynamic noenhanced font 'Helvetica,15' background 'white'\n"
          "set border 3 linecolor rgb '#57606a'\n"
          "set tics nomirror out scale 0.5 textcolor rgb '#1b1f24'\n"
          "set grid linetype 1 linecolor rgb '#e4e7eb'\n"
          "set key above Left reverse samplen 1.2\n"
          "set errorbars 0\n"
          "set rmargin 3\n",
          stream);
    write_axis(stream, 'x', figure->x_label, x, figure->log_x);
    write_axis(stream, 'y', figure->y_label, y, figure->log_y);
    if (figure->tick_count) write_named_ticks(stream, figure);
    const char *lead = "plot ";
    for (const rh_series *series = figure->series; series; series = series->next) {
        if (!series_is_shown(figure, series)) continue;
        fputs(lead, stream);
        write_style(stream, series);
        lead = ", ";
    }
    fputc('\n', stream);
    for (const rh_series *series = figure->series; series; series = series->next)
        if (series_is_shown(figure, series)) write_points(stream, figure, series, y);
}
