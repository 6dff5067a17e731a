/* The public ways to load a case. They stand above the reader and the theory because evaluating a
 * case needs both: the one for its maps, and the other for a history that starts from `steady`. */
#include "base/error.h"
#include "model/case.h"
#include "reader/file.h"
#include "reader/maps/map.h"
#include "reader/read.h"
#include "theory/steady/choice.h"

static tg_status choose_steady(const tg_case *model, double *state, tg_error *error) {
    tg_balance balance;
    tg_status status = tg_balance_create(&balance, model, error);
    if (status == TG_OK)
        status = tg_steady_choose(&balance, NULL, state, error);
    tg_balance_free(&balance);
    return status;
}

static const tg_case_services SERVICES = {.load_map = tg_map_load, .choose_steady = choose_steady};

tg_status tg_case_load(const char *path_or_name, const char *const *settings, size_t setting_count,
                       tg_case **loaded, tg_error *error) {
    return tg_case_from_file(&SERVICES, path_or_name, settings, setting_count, loaded, error);
}

tg_status tg_case_parse(const char *text, size_t size, const char *file_name,
                        const char *const *settings, size_t setting_count, tg_case **parsed,
                        tg_error *error) {
    return tg_case_from_text(&SERVICES, text, size, file_name, settings, setting_count, parsed,
                             error);
}
