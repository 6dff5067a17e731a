/* The parts of the case format that this version knows but cannot run. */
#include "reader.h"

#include <string.h>

#define LACKING " not supported by this version"

static const char *const table[][2] = {
    {"maps", "'maps' are" LACKING},
    {"inside", "irregular habitats ('domain.inside') are" LACKING},
    {"ends: periodic", "periodic ends are" LACKING "; it has neumann"},
    {"ends: dirichlet", "dirichlet ends are" LACKING "; it has neumann"},
    {"varying diffusion", "diffusion that varies in space is" LACKING},
};

const char *tg_unsupported(const char *feature) {
    for (size_t i = 0; i < TG_COUNT(table); i++)
        if (!strcmp(table[i][0], feature))
            return table[i][1];
    return NULL;
}
