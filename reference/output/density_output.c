#include "reference/output/density_output.h"

#include "common/base/file.h"

static void write_rows(FILE *stream, const void *data)
{
    const rh_ref_output *output = data;
    const size_t levels = output->input->levels;
    const bool has_several = output->count > 1;
    if (has_several) fputs("beta,", stream);
    const rh_reference_settings *settings = output->settings;
    rh_file_csv_text(stream, settings->density_observable ? settings->density_observable->name
                                                          : rh_ref_axis_name(output->input, &output->results->grid,
                                                                             settings->density_coordinate));
    for (size_t level = 0; level < levels; level++)
        fprintf(stream, ",density_%zu", level);
    fputs(output->results->free_energy ? ",free_energy,error\n" : "\n", stream);
    for (const rh_reference_result *result = output->results; result < output->results + output->count; result++)
        for (size_t i = 0; i < result->density_points; i++) {
            if (has_several) fprintf(stream, "%.15g,", result->beta);
            fprintf(stream, "%.15g", result->positions[i]);
            for (size_t level = 0; level < levels; level++)
                fprintf(stream, ",%.10g", result->density[level * result->density_points + i]);
            if (result->free_energy)
                fprintf(stream, ",%.15g,%.10g", result->free_energy[i], result->free_energy_error[i]);
            fputc('\n', stream);
        }
}

rh_status rh_ref_output_density(const char *path, const rh_ref_output *output, rh_error *error)
{
    return rh_file_write(path, write_rows, output, error);
}
