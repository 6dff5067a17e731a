#include "reader/sections/run.h"

#include "base/names.h"
#include "reader/sections/formulas.h"
#include "reader/sections/symbols.h"
#include "reader/yaml/tree.h"

#include <string.h>

tg_status tg_read_time(tg_reader *reader, const tg_item *root) {
    const tg_item section = tg_item_at(root, "time");
    if (!section.node)
        return TG_REJECT(reader, root->node->place,
                         "the case lacks the key 'time'; add, say, time: {end: 100}");
    TG_TRY(tg_read_mapping(reader, &section, TG_WORDS("end", "period", "units")));
    TG_TRY(tg_read_required(reader, &section, TG_WORDS("end")));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "end"), &reader->model->end));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "period"), &reader->model->period));
    return tg_read_text(reader, tg_item_at(&section, "units"), &reader->model->time_units);
}

static tg_status read_precision(tg_reader *reader, const tg_item *section, bool *single) {
    int choice = 0;
    TG_TRY(tg_read_choice(reader, tg_item_at(section, "precision"), TG_WORDS("double", "single"),
                          &choice));
    *single = choice == 1;
    return TG_OK;
}

tg_status tg_read_solver(tg_reader *reader, const tg_item *root) {
    tg_case *model = reader->model;
    const tg_item section = tg_item_at(root, "solver");
    int method = TG_METHOD_AUTO, laplacian = 0, grid = 0;
    TG_TRY(tg_read_mapping(reader, &section,
                           TG_WORDS("tolerance", "step", "longest_step", "method", "laplacian",
                                    "grid", "precision", "seed")));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "tolerance"), &model->solver.tolerance));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "step"), &model->solver.step));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "longest_step"),
                            &model->solver.longest_step));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "seed"), &model->solver.seed));
    TG_TRY(tg_read_choice(reader, tg_item_at(&section, "method"), tg_method_names, &method));
    TG_TRY(tg_read_choice(reader, tg_item_at(&section, "laplacian"),
                          TG_WORDS("stencil", "spectral"), &laplacian));
    TG_TRY(tg_read_choice(reader, tg_item_at(&section, "grid"), TG_WORDS("auto", "full"), &grid));
    model->solver.every_cell = grid == 1;
    model->solver.method = (tg_method)method;
    model->solver.spectral = laplacian == 1;
    if (model->solver.spectral)
        model->solver.laplacian_place = tg_item_at(&section, "laplacian").node->place;
    return read_precision(reader, &section, &model->solver.single);
}

static tg_status read_saved_species(tg_reader *reader, tg_item list) {
    tg_case *model = reader->model;
    const tg_node *entry = NULL;
    int count = 0;
    TG_TRY(tg_read_list(reader, &list, &entry, &count));
    for (int i = 0; count && i < model->species_count; i++)
        model->species[i].saved = false;
    for (int i = 0; i < count; i++, entry = entry->next) {
        const char *name = "";
        int species;
        TG_TRY(tg_read_text(reader, tg_item_of(&list, entry, i), &name));
        if (strchr(name, ','))
            return TG_REJECT(reader, entry->place, "a list needs brackets: [%s]", TG_SHOWN(name));
        TG_TRY(tg_read_species_name(reader, name, entry->place, &species));
        if (model->species[species].saved)
            return TG_REJECT(reader, entry->place, "output.species lists '%s' twice", name);
        model->species[species].saved = true;
    }
    return TG_OK;
}

tg_status tg_read_output(tg_reader *reader, const tg_item *root) {
    tg_case *model = reader->model;
    const tg_item section = tg_item_at(root, "output");
    TG_TRY(tg_read_mapping(reader, &section, TG_WORDS("every", "from", "species", "precision")));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "every"), &model->output.every));
    TG_TRY(tg_read_quantity(reader, tg_item_at(&section, "from"), &model->output.from));
    TG_TRY(read_saved_species(reader, tg_item_at(&section, "species")));
    return read_precision(reader, &section, &model->output.single);
}
