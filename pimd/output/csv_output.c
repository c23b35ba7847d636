#include "pimd/output/csv_output.h"

#include "common/base/file.h"

#include <math.h>

static void end_heading(FILE *stream, const rh_pimd_output *output)
{
    fputs(output->count > 1 ? ",beta\n" : "\n", stream);
}

static void end_row(FILE *stream, const rh_pimd_output *output, size_t index)
{
    if (output->count > 1) fprintf(stream, ",%.12g", output->betas[index]);
    fputc('\n', stream);
}

void rh_pimd_write_running_average(FILE *stream, const void *data)
{
    const rh_pimd_output *output = data;
    fputs("time,quantity,value,ci95", stream);
    end_heading(stream, output);
    for (size_t index = 0; index < output->count; index++) {
        const rh_pimd_result *result = &output->results[index];
        for (size_t i = 0; i < result->running.rows * result->count; i++) {
            fprintf(stream, "%.10g,", result->running.time[i / result->count]);
            rh_file_csv_text(stream, result->values[i % result->count].quantity.name);
            fprintf(stream, ",%.15g,%.4g", result->running.value[i], result->running.ci95[i]);
            end_row(stream, output, index);
        }
    }
}

void rh_pimd_write_histogram(FILE *stream, const void *data)
{
    const rh_pimd_output *output = data;
    const rh_histogram *first = &output->results[0].histogram;
    fputs("position", stream);
    for (size_t level = 0; level < first->levels; level++)
        fprintf(stream, ",%s_%zu", first->is_adiabatic ? "adiabatic_density" : "density", level);
    fputs(",free_energy,ci95", stream);
    end_heading(stream, output);
    for (size_t index = 0; index < output->count; index++) {
        const rh_histogram *histogram = &output->results[index].histogram;
        for (size_t bin = 0; bin < histogram->bins; bin++) {
            fprintf(stream, "%.12g",
                    histogram->lower +
                        (histogram->upper - histogram->lower) * ((double)bin + 0.5) / (double)histogram->bins);
            for (size_t level = 0; level < histogram->levels; level++)
                fprintf(stream, ",%.8g", histogram->density[level * histogram->bins + bin]);
            if (isnan(histogram->free_energy[bin]))
                fputs(",nan,nan", stream);
            else
                fprintf(stream, ",%.8g,%.3g", histogram->free_energy[bin], histogram->ci95[bin]);
            end_row(stream, output, index);
        }
    }
}
