#include "common/import/sampler_section.h"

#include "common/text/keywords.h"

rh_status rh_read_sampler_settings(rh_reader *reader, const rh_section *section)
{
    rh_pool *pool = &reader->c->pool;
    rh_setting *settings = RH_NEW(pool, rh_setting, section->entries.count);
    if (!settings) return RH_OUT_OF_MEMORY(reader->error);
    rh_names seen = {0};
    for (size_t i = 0, earlier; i < section->entries.count; i++) {
        const rh_excerpt *key = &section->entries.items[i].key;
        rh_span flag = key->text;
        rh_span_take(&flag, "--");
        char *name = rh_span_copy(flag, pool);
        settings[i] = (rh_setting){.name = name,
                                   .value = rh_span_copy(section->entries.items[i].value.text, pool),
                                   .where = rh_excerpt_place(key, pool)};
        if (!name || pool->failed) return RH_OUT_OF_MEMORY(reader->error);
        for (char *at = name; *at; at++)
            *at = rh_option_letter(*at);
        if (rh_names_find(&seen, rh_span_of(name), &earlier))
            return rh_refuse_repeat(&section->entries.items[earlier].key, key, reader->error);
        if (!rh_names_add(&seen, rh_span_of(name), i, &reader->scratch)) return RH_OUT_OF_MEMORY(reader->error);
    }
    reader->c->sampler_settings = settings;
    reader->c->sampler_setting_count = section->entries.count;
    return RH_OK;
}
