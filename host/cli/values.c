#include "cli/values.h"

#include "expr/evaluate.h"
#include "expr/parse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

tg_status read_flag(const option *self, const char *text, void *target, tg_error *error) {
    if (text)
        return TG_FAIL(error, TG_INVALID, "%s takes no value", self->name);
    *(bool *)target = true;
    return TG_OK;
}

tg_status read_text(const option *self, const char *text, void *target, tg_error *error) {
    if (!*text)
        return TG_FAIL(error, TG_INVALID, "%s needs a value: %s", self->name, self->value);
    *(const char **)target = text;
    return TG_OK;
}

tg_status read_whole(const option *self, const char *text, long least, long most, int *value,
                     tg_error *error) {
    char *end;
    const long number = strtol(text, &end, 10);
    if (end == text || *end || number < least || number > most) {
        return TG_FAIL(error, TG_INVALID, "%s needs a whole number from %ld to %ld, not '%s'",
                       self->name, least, most, text);
    }
    *value = (int)number;
    return TG_OK;
}

tg_status read_number(const option *self, const char *text, size_t size, double *value,
                      tg_error *error) {
    tg_arena arena = {0};
    const char *formula = tg_arena_string(&arena, text, size);
    const tg_expr *expr = NULL;
    size_t offset;
    tg_status status = formula
                           ? tg_expr_parse(&arena, formula, &(tg_vocabulary){.subject = "a number"},
                                           &expr, &offset, error)
                           : TG_NO_MEMORY(error);
    *value = status == TG_OK ? tg_expr_evaluate(expr, &(tg_scope){0}) : NAN;
    if (status != TG_FAILED && !isfinite(*value))
        status = TG_FAIL(error, TG_INVALID, "%s: '%s' is not a number", self->name, formula);
    tg_arena_free(&arena);
    return status;
}

tg_status read_numbers(const option *self, const char *text, const char *separators,
                       tg_numbers *values, tg_error *error) {
    do {
        const size_t size = strcspn(text, separators);
        double value;
        TG_TRY(read_number(self, text, size, &value, error));
        TG_APPEND(values, value);
        text += size;
    } while (*text++);
    return values->failed ? TG_NO_MEMORY(error) : TG_OK;
}
