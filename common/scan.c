#include "common/reader.h"

rh_status rh_read_curves(rh_reader *r, const rh_section *const *sections, size_t count)
{
    return count > 0 ? RH_REFUSE(&sections[0]->kind, r->error, "tabulated curves cannot be read yet") : RH_OK;
}
