#include "compare/page/gnuplot_script.h"

#include "compare/verdict/value_range.h"

#include <math.h>

/* Margins, as fractions of the data's width. Along x only marks need one, so that none sits on the frame. */
static const double x_margin_for_marks = 0.08, y_margin = 0.06;
/* gnuplot refuses an empty range. Data that agree to ten digits are one value, and get 1% of it on each side. */
static const double least_relative_width = 1e-10, margin_of_one_value = 0.01;
/* In natural logarithms. A factor of 5.5 holds two of the ticks at 1, 2 and 5 wherever it starts. */
static const double least_log_width = 1.7;
/* Over fewer decades than this, whole powers of ten would be too few ticks. */
static const double decades_with_finer_ticks = 1.8;

/* Ticks are few enough to be read on a phone, and fewer along x where numbers outside this range make them long. */
static const double most_ticks = 7, most_long_ticks = 4;
static const double least_short_number = 1e-2, most_short_number = 1e4;
/* Labels get two digits more than it takes to tell them apart, and enough that 10000 needs no exponent. */
static const double spare_tick_digits = 2, least_tick_digits = 5;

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

static double largest_size(rh_value_range range)
{
    return fmax(fabs(range.lower), fabs(range.upper));
}

static rh_value_range with_margin(rh_value_range range, double margin, bool is_log)
{
    if (is_log) range = (rh_value_range){.lower = log(range.lower), .upper = log(range.upper)};
    const double size = largest_size(range), width = rh_range_width(range);
    double padding = margin * width;
    if (!(width > least_relative_width * size)) padding = size > 0 ? margin_of_one_value * size : 1;
    if (is_log) padding = fmax(padding, (least_log_width - width) / 2);
    range = (rh_value_range){.lower = range.lower - padding, .upper = range.upper + padding};
    return is_log ? (rh_value_range){.lower = exp(range.lower), .upper = exp(range.upper)} : range;
}

static void find_ranges(const rh_figure *figure, rh_value_range *x, rh_value_range *y)
{
    *x = *y = rh_range_empty();
    bool has_marks = false;
    for (const rh_data_set *set = figure->sets; set; set = set->next) {
        has_marks |= set->style.stroke >= RH_STICKS;
        for (size_t i = 0; i < set->points.count; i++) {
            const rh_plot_point point = set->points.items[i];
            if (!rh_figure_shows_point(figure, point)) continue;
            rh_range_include(x, point.x);
            rh_range_include(y, point.y);
            if (!isfinite(point.error)) continue;
            rh_range_include(y, point.y + point.error);
            if (!figure->log_y) rh_range_include(y, point.y - point.error);
        }
    }
    *x = with_margin(*x, has_marks ? x_margin_for_marks : 0, figure->log_x);
    *y = with_margin(*y, y_margin, figure->log_y);
}

/* These are spelt out, as gnuplot can round 1e4 down to the power 3. */
static void write_log_ticks(FILE *stream, char axis, rh_value_range range)
{
    const double decades = log10(range.upper / range.lower);
    const int first = (int)floor(log10(range.lower)), last = (int)ceil(log10(range.upper));
    const int stride = 1 + (int)(decades / most_ticks);
    const char *comma = "";
    fprintf(stream, "set logscale %c\nunset m%ctics\nset %ctics (", axis, axis, axis);
    for (int power = first; power <= last; power += stride) {
        for (const char *digit = decades < decades_with_finer_ticks ? "125" : "1"; *digit; digit++) {
            fprintf(stream, "%s'%ce%d' %ce%d", comma, *digit, power, *digit, power);
            comma = ", ";
        }
    }
    fputs(")\n", stream);
}

/* Up to 2, 5 or 10 times a power of ten. */
static double rounded_spacing(double spacing)
{
    const double power = pow(10, floor(log10(spacing)));
    if (spacing > 5 * power) return 10 * power;
    return spacing > 2 * power ? 5 * power : 2 * power;
}

static void write_even_ticks(FILE *stream, char axis, rh_value_range range)
{
    const double size = largest_size(range);
    const bool are_long = axis == 'x' && (size > most_short_number || size < least_short_number);
    const double spacing = rounded_spacing(rh_range_width(range) / (are_long ? most_long_ticks : most_ticks));
    const int digits = (int)fmax(log10(size / spacing) + spare_tick_digits, least_tick_digits);
    fprintf(stream, "set format %c '%%.%dg'\nset %ctics %.3e\n", axis, digits, axis, spacing);
}

static void write_axis(FILE *stream, char axis, const char *label, rh_value_range range, bool is_log)
{
    if (is_log)
        write_log_ticks(stream, axis, range);
    else
        write_even_ticks(stream, axis, range);
    fprintf(stream, "set %crange [%.16e:%.16e]\nset %clabel ", axis, range.lower, range.upper, axis);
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

static void write_style(FILE *stream, const rh_plot_style *style)
{
    /* Okabe and Ito's colours, which readers with any common colour blindness can tell apart, and a grey. */
    static const char *const palette[RH_PALETTE_SIZE] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                         "#e69f00", "#56b4e9", "#777777"};
    static const char *const strokes[] = {
        [RH_LINE] = "using 1:2 with lines linewidth 2",
        [RH_DASHED] = "using 1:2 with lines linewidth 1.6 dashtype (7, 5)",
        [RH_STEPS] = "using 1:2 with histeps linewidth 2.2",
        [RH_STICKS] = "using 1:2 with impulses linewidth 2",
        [RH_DOTS] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 0.9 pointtype 7",
        [RH_SQUARES] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 1.2 pointtype 4",
        [RH_TRIANGLES] = "using 1:2:3:4 with yerrorbars linewidth 1.6 pointsize 1.2 pointtype 9"};
    fprintf(stream, "'-' %s linecolor rgb '%s' title ", strokes[style->stroke],
            style->colour == RH_BLACK ? "#1b1f24" : palette[style->colour % RH_PALETTE_SIZE]);
    write_string(stream, style->label ? style->label : "");
}

/* Bars are cut off at `least_y`, since on a logarithmic axis they may reach below zero. */
static void write_points(FILE *stream, const rh_figure *figure, const rh_data_set *set, double least_y)
{
    for (size_t i = 0; i < set->points.count; i++) {
        const rh_plot_point point = set->points.items[i];
        const double error = isfinite(point.error) ? point.error : 0;
        if (rh_figure_shows_point(figure, point))
            fprintf(stream, "%.14e %.14e %.14e %.14e\n", point.x, point.y, fmax(point.y - error, least_y),
                    point.y + error);
        else
            fputc('\n', stream); /* a gap in the line */
    }
    fputs("e\n", stream);
}

void rh_write_gnuplot_script(FILE *stream, const rh_figure *figure)
{
    rh_value_range x, y;
    find_ranges(figure, &x, &y);
    fprintf(stream,
            "set encoding utf8\n"
            "set terminal svg size %d,%d dynamic noenhanced font 'Helvetica,15' background 'white'\n"
            "set border 3 linecolor rgb '#57606a'\n"
            "set tics nomirror out scale 0.5 textcolor rgb '#1b1f24'\n"
            "set grid linetype 1 linecolor rgb '#e4e7eb'\n"
            "set key above Left reverse samplen 1.2\n"
            "set errorbars 0\n"
            "set rmargin 3\n",
            RH_FIGURE_WIDTH, RH_FIGURE_HEIGHT);
    write_axis(stream, 'x', figure->x_label, x, figure->log_x);
    write_axis(stream, 'y', figure->y_label, y, figure->log_y);
    if (figure->tick_count) write_named_ticks(stream, figure);
    const char *lead = "plot ";
    for (const rh_data_set *set = figure->sets; set; set = set->next) {
        if (!rh_figure_shows_set(figure, set)) continue;
        fputs(lead, stream);
        write_style(stream, &set->style);
        lead = ", ";
    }
    fputc('\n', stream);
    for (const rh_data_set *set = figure->sets; set; set = set->next)
        if (rh_figure_shows_set(figure, set)) write_points(stream, figure, set, y.lower);
}
