#include "cli/vary.h"

#include "cli/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

tg_status read_variation(const option *self, const char *text, void *target, tg_error *error) {
    variation_list *list = target;
    const char *equals = strchr(text, '=');
    if (!equals || equals == text)
        return TG_FAIL(error, TG_INVALID, "--vary needs NAME=LO:HI, not '%s'", text);
    if (list->count == 2)
        return TG_FAIL(error, TG_INVALID, "--vary may be given twice at most");
    tg_variation *variation = &list->items[list->count++];
    const bool range = strchr(equals, ':');
    tg_numbers given = {0};
    const tg_status status = read_numbers(self, equals + 1, range ? ":" : ",", &given, error);
    double *values = given.items;
    *variation = (tg_variation){
        .name = strndup(text, (size_t)(equals - text)), .count = given.count, .values = values};
    TG_TRY(variation->name ? status : TG_NO_MEMORY(error));
    if (!range)
        return TG_OK;
    if (variation->count > 3 || (variation->count == 3 && !(values[2] >= 1 && values[2] < 1e15 &&
                                                            values[2] == floor(values[2]))))
        return TG_FAIL(error, TG_INVALID,
                       "--vary: in NAME=LO:HI:N, N is a whole number of values, but this is '%s'",
                       text);
    *variation = (tg_variation){variation->name, values[0], values[1],
                                variation->count == 3 ? (size_t)values[2] : 0, NULL};
    free(values);
    return TG_OK;
}

void free_variations(variation_list *variations) {
    for (int n = 0; n < variations->count; n++) {
        free((void *)variations->items[n].name);
        free((void *)variations->items[n].values);
    }
}

tg_status expect_variations(const request *asked, int least, int most, tg_error *error) {
    if (asked->variations.count >= least && asked->variations.count <= most)
        return TG_OK;
    return TG_FAIL(error, TG_INVALID, "`%s` needs --vary %s: tardigrid %s %s", asked->command->name,
                   most == 1    ? "once"
                   : least == 2 ? "twice"
                                : "once or twice",
                   asked->command->name, asked->command->operands);
}
