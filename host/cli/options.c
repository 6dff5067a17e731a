#include "cli/options.h"

#include "base/names.h"
#include "cli/values.h"
#include "cli/vary.h"

#include <string.h>

static tg_status read_setting(const option *self, const char *text, void *target, tg_error *error) {
    setting_list *settings = target;
    if (!strchr(text, '='))
        return TG_FAIL(error, TG_INVALID, "%s needs %s, not '%s'", self->name, self->value, text);
    settings->items[settings->count++] = text;
    return TG_OK;
}

static tg_status read_modes(const option *self, const char *text, void *target, tg_error *error) {
    return read_whole(self, text, 1, 20000, target, error);
}

static tg_status read_state(const option *self, const char *text, void *target, tg_error *error) {
    TG_TRY(read_whole(self, text, 0, 1000000, target, error));
    ++*(int *)target;
    return TG_OK;
}

static tg_status read_backend(const option *self, const char *text, void *target, tg_error *error) {
    for (tg_backend backend = TG_BACKEND_AUTO; tg_backend_name(backend); backend++) {
        if (strcmp(text, tg_backend_name(backend)) == 0) {
            *(tg_backend *)target = backend;
            return TG_OK;
        }
    }
    tg_excerpt names = {""};
    for (tg_backend backend = TG_BACKEND_AUTO; tg_backend_name(backend); backend++)
        tg_excerpt_add_choice(&names, tg_backend_name(backend), backend == TG_BACKEND_AUTO,
                              !tg_backend_name(backend + 1));
    return TG_FAIL(error, TG_INVALID, "%s is %s, not '%s'", self->name, names.text, text);
}

static tg_status read_device(const option *self, const char *text, void *target, tg_error *error) {
    tg_device_options *options = target;
    options->device_given = true;
    return read_whole(self, text, 0, 4096, &options->device, error);
}

static tg_status read_threads(const option *self, const char *text, void *target, tg_error *error) {
    return read_whole(self, text, 1, 4096, target, error);
}

#define FIELD(name) offsetof(request, name)

const option SHARED_OPTIONS[] = {
    {"--set", "NAME=VALUE", "override a parameter, or any key by its dotted path", ABOUT_STUDY,
     TAKES_CASE, read_setting, FIELD(settings)},
    {"--vary", "P=LO:HI", "the parameter or dotted key to vary, and its range", ABOUT_STUDY,
     TAKES_VARY, read_variation, FIELD(variations)},
    {"--modes", "N", "take the first N modes; `plot` draws their amplitudes", ABOUT_STUDY,
     TAKES_THEORY | TAKES_PICTURE, read_modes, FIELD(modes)},
    {"--state", "N", "study state or orbit N, from 0, as `modes` lists them", ABOUT_STUDY,
     TAKES_THEORY, read_state, FIELD(state)},
    {"--without-impulses", NULL, "study the system between the impulses", ABOUT_STUDY, TAKES_THEORY,
     read_flag, FIELD(without_impulses)},
    {"-o", "FILE", "the output file; an older one is kept as FILE.bak", ABOUT_OUTPUT, TAKES_OUTPUT,
     read_text, FIELD(output)},
    {"--plot", NULL, "draw the result too, as a PNG beside its file", ABOUT_PICTURE, TAKES_PLOT,
     read_flag, FIELD(plot)},
    {"--species", "U,V", "draw only these species", ABOUT_PICTURE, TAKES_PICTURE | TAKES_PLOT,
     read_text, FIELD(species)},
    {"--times", "T1,T2", "draw these times, or the range FROM:TO", ABOUT_PICTURE,
     TAKES_PICTURE | TAKES_PLOT, read_text, FIELD(times)},
    {"--log", NULL, "draw densities on a log scale", ABOUT_PICTURE, TAKES_PICTURE | TAKES_PLOT,
     read_flag, FIELD(log)},
    {"--backend", "NAME", "auto, cpu, opencl or cuda", ABOUT_DEVICE, TAKES_DEVICE, read_backend,
     FIELD(device.backend)},
    {"--device", "N", "the back end's device, as `devices` numbers them", ABOUT_DEVICE,
     TAKES_DEVICE, read_device, FIELD(device)},
    {"--threads", "N", "CPU threads", ABOUT_DEVICE, TAKES_DEVICE, read_threads,
     FIELD(device.threads)},
    {"--json", NULL, "print one JSON object in place of the table", ABOUT_PROGRAM, 0, read_flag,
     FIELD(json)},
    {"--quiet", NULL, "show no progress, notes or summary", ABOUT_PROGRAM, 0, read_flag,
     FIELD(quiet)},
    {"--help", NULL, "show this help", ABOUT_PROGRAM, 0, read_flag, FIELD(help)},
    {"--version", NULL, "show the version", ABOUT_PROGRAM, 0, read_flag, FIELD(version)},
    {0},
};
