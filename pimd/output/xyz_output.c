#include "pimd/output/xyz_output.h"

#include "common/text/units.h"

static void write_cell(FILE *stream, const rh_atoms *atoms)
{
    const size_t numbers = (size_t)RH_AXES * RH_AXES;
    for (size_t i = 0; i < numbers && atoms->has_cell; i++)
        fprintf(stream, "%s%.12g%s", i ? " " : " Lattice=\"", atoms->lattice[i / RH_AXES][i % RH_AXES] / RH_ANGSTROM,
                i + 1 == numbers ? "\"" : "");
    fprintf(stream, " pbc=\"%c %c %c\"", "FT"[atoms->periodic[0]], "FT"[atoms->periodic[1]], "FT"[atoms->periodic[2]]);
}

void rh_pimd_write_rings(FILE *stream, const void *data)
{
    const rh_pimd_output *output = data;
    const rh_atoms *atoms = output->c->atoms;
    for (size_t index = 0; index < output->count; index++) {
        const rh_pimd_result *result = &output->results[index];
        const size_t beads = result->settings.beads;
        const double *position = result->rings;
        for (size_t frame = 0; frame < result->settings.replicas * beads; frame++) {
            fprintf(stream, "%zu\nProperties=species:S:1:pos:R:3:masses:R:1", atoms->count);
            write_cell(stream, atoms);
            fprintf(stream, " ring=%zu bead=%zu beta=%.12g\n", frame / beads, frame % beads, output->betas[index]);
            for (size_t i = 0; i < atoms->count; i++, position += RH_AXES)
                fprintf(stream, "%-2s %14.8f %14.8f %14.8f %14.9f\n", atoms->symbols[i], position[0] / RH_ANGSTROM,
                        position[1] / RH_ANGSTROM, position[2] / RH_ANGSTROM, atoms->masses[i] / RH_DALTON);
        }
    }
}
