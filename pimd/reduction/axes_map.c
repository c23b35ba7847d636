#include "pimd/reduction/axes_map.h"

rh_axes_map rh_axes_map_new(rh_effort *effort, const rh_case *c)
{
    return (rh_axes_map){.old_coordinates = c->coordinates,
                         .old_dimension = c->dimension,
                         .block_of = RH_SCRATCH(effort, size_t, c->dimension),
                         .place_of = RH_SCRATCH(effort, size_t, c->dimension),
                         .adder = rh_adder_new(effort, c->dimension),
                         .block_sizes = RH_SCRATCH(effort, double, c->dimension + 1)};
}

void rh_map_add(rh_axes_map *map, rh_map_block block)
{
    RH_PUSH(map->adder.effort, &map->blocks, block);
    for (size_t i = 0; i < block.old_count; i++) {
        map->block_of[block.old_indices[i]] = map->blocks.count;
        map->place_of[block.old_indices[i]] = i;
    }
    map->new_dimension += block.new_count;
}

void rh_map_keep(rh_axes_map *map, size_t old_index, size_t new_index)
{
    size_t *indices = RH_SCRATCH(map->adder.effort, size_t, 2);
    indices[0] = old_index;
    indices[1] = new_index;
    rh_map_add(map, (rh_map_block){.old_indices = indices, .new_indices = indices + 1, .old_count = 1, .new_count = 1});
}

const rh_map_block *rh_map_block_of(const rh_axes_map *map, size_t old_index)
{
    return map->block_of[old_index] ? &map->blocks.items[map->block_of[old_index] - 1] : NULL;
}

/* Each component of a computed unit vector has the same error, however small it is. So all the new coefficients of a
 * block get the same size: the length of the form there. */
rh_sparse rh_map_form(rh_axes_map *map, rh_sparse form)
{
    RH_EACH (entry, form) {
        const rh_map_block *block = rh_map_block_of(map, entry->index);
        if (!block) continue;
        if (!block->vectors) {
            rh_add_entry(&map->adder, (rh_entry){block->new_indices[0], entry->value, entry->size});
            continue;
        }
        const double scale = 1 / sqrt(map->old_coordinates[entry->index].mass);
        const double *column = block->vectors + map->place_of[entry->index];
        rh_spend(map->adder.effort, (double)block->new_count);
        for (size_t k = 0; k < block->new_count; k++)
            rh_add_entry(&map->adder, (rh_entry){.index = block->new_indices[k],
                                                 .value = entry->value * scale * column[k * block->old_count]});
        double *size = &map->block_sizes[map->block_of[entry->index]];
        *size = hypot(*size, entry->size * scale);
    }
    RH_EACH (entry, form) {
        const rh_map_block *block = rh_map_block_of(map, entry->index);
        double *size = &map->block_sizes[map->block_of[entry->index]];
        for (size_t k = 0; block && *size != 0 && k < block->new_count; k++)
            rh_add_entry(&map->adder, (rh_entry){.index = block->new_indices[k], .size = *size});
        *size = 0;
    }
    return rh_take_sum(&map->adder);
}
