#include "cli/cli.h"

#include <math.h>
#include <stdio.h>

static void add_device(tg_json *json, const tg_device_info *info) {
    tg_json_open(json, NULL, '{');
    tg_json_string(json, "backend", tg_backend_name(info->backend));
    tg_json_number(json, "index", info->index);
    tg_json_string(json, "name", *info->name ? info->name : NULL);
    tg_json_bool(json, "usable", info->usable);
    tg_json_string(json, "reason", info->usable ? NULL : info->reason);
    tg_json_bool(json, "gpu", info->gpu);
    tg_json_bool(json, "double", info->has_double);
    tg_json_number(json, "memory", info->usable ? info->memory : NAN);
    tg_json_close(json, '}');
}

static void print_device(const tg_device_info *info) {
    printf("%-8s %6d  %s", tg_backend_name(info->backend), info->index, info->name);
    if (info->usable)
        printf(" (%s, %s%s)\n", info->gpu ? "GPU" : "processor", tg_phrase_bytes(info->memory).text,
               info->has_double ? "" : ", single precision only");
    else
        printf("%sunusable: %s\n", *info->name ? ", " : "", info->reason);
}

static tg_status perform(const request *asked, tg_error *error) {
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_open(&json, "devices", '[');
    if (!asked->json)
        puts("backend  device");
    for (tg_backend backend = TG_BACKEND_CPU; tg_backend_name(backend); backend++) {
        tg_device_info info;
        for (int index = 0; tg_device_describe(backend, index, &info); index++) {
            if (asked->json)
                add_device(&json, &info);
            else
                print_device(&info);
        }
    }
    tg_json_close(&json, ']');
    tg_json_close(&json, '}');
    if (asked->json)
        return print_result(tg_json_take(&json), error);
    tg_text_free(&json.text);
    return TG_OK;
}

const command devices_command = {
    "devices", "", "List the back ends and devices, and why any is unusable", 0, perform};
