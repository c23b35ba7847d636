#include "common/import/input_formats.h"

#include "common/import/mctdh.h"
#include "common/import/sharc.h"
#include "common/import/vibronic.h"

/* They are asked in this order. The last takes all the rest. */
static const rh_input_format formats[] = {
    {.noun = "a vibronic model in JSON", .recognises = rh_is_vibronic, .read_model = rh_read_vibronic},
    {.noun = "an MCTDH operator file", .recognises = rh_is_mctdh, .read_model = rh_read_mctdh},
    {.noun = "a SHARC template", .recognises = rh_is_sharc, .read_model = rh_read_sharc},
    {.noun = "a case file"},
};

const rh_input_format *rh_input_format_of(const char *path, const char *text)
{
    const rh_input_format *format = formats;
    while (format->recognises && !format->recognises(path, text))
        format++;
    return format;
}
