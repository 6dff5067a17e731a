/* Reads a map from a netCDF file, by the CF conventions that GIS tools follow. */
#include "model/habitat.h"

#include "expr/names.h"

#include <errno.h>
#include <math.h>
#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MOST_DIMENSIONS = 8 };

typedef struct {
    size_t size, stride;
    int axis; /* -1 if its name does not say */
    bool descends;
    char name[NC_MAX_NAME + 1];
} dimension;

typedef struct {
    const tg_case *model;
    const tg_map *map;
    int file, variable, rank; /* dimensions of one cell do not count */
    dimension dimensions[MOST_DIMENSIONS];
} source;

#define REFUSE(from, error, format, ...)                                                           \
    TG_REFUSE((from)->model, (from)->map->place, error, "the map '%s': " format,                   \
              (from)->map->name, __VA_ARGS__)

static void read_word(int file, int variable, const char *name, char word[64]) {
    size_t size;
    memset(word, 0, 64);
    if (nc_inq_attlen(file, variable, name, &size) == NC_NOERR && size < 64)
        nc_get_att_text(file, variable, name, word);
}

/* How many numbers, up to two, the attribute gave. */
static size_t read_numbers(const source *from, const char *name, double *numbers) {
    size_t count;
    return nc_inq_attlen(from->file, from->variable, name, &count) == NC_NOERR && count <= 2 &&
                   nc_get_att_double(from->file, from->variable, name, numbers) == NC_NOERR
               ? count
               : 0;
}

static int axis_called(const char *word) {
    static const char *const names[][8] = {
        {"x", "lon", "longitude", "easting", "col", "column", "projection_x_coordinate"},
        {"y", "lat", "latitude", "northing", "row", "projection_y_coordinate"},
        {"z", "depth", "height", "lev", "level", "altitude"}};
    for (int n = 0; n < 3 * 8; n++) {
        if (names[n / 8][n % 8] && strcasecmp(word, names[n / 8][n % 8]) == 0)
            return n / 8;
    }
    return -1;
}

static void read_coordinate(const source *from, dimension *along) {
    int variable, rank = 0;
    along->axis = axis_called(along->name);
    if (nc_inq_varid(from->file, along->name, &variable) != NC_NOERR ||
        nc_inq_varndims(from->file, variable, &rank) != NC_NOERR || rank != 1)
        return;
    for (int n = 0; n < 2; n++) {
        char word[64];
        read_word(from->file, variable, n ? "axis" : "standard_name", word);
        along->axis = axis_called(word) >= 0 ? axis_called(word) : along->axis;
    }
    double first = 0, last = 0;
    nc_get_var1_double(from->file, variable, &(size_t){0}, &first);
    nc_get_var1_double(from->file, variable, &(size_t){along->size - 1}, &last);
    along->descends = last < first;
}

static tg_status read_dimensions(source *from, tg_error *error) {
    int rank = 0, ids[MOST_DIMENSIONS];
    nc_inq_varndims(from->file, from->variable, &rank);
    if (rank > MOST_DIMENSIONS || nc_inq_vardimid(from->file, from->variable, ids) != NC_NOERR)
        return REFUSE(from, error, "its variable has %d dimensions", rank);
    for (size_t stride = 1; rank-- > 0;) {
        dimension *along = &from->dimensions[from->rank];
        *along = (dimension){.stride = stride};
        nc_inq_dim(from->file, ids[rank], along->name, &along->size);
        stride *= along->size;
        read_coordinate(from, along);
        from->rank += along->size != 1;
    }
    return TG_OK;
}

/* Gives each of the grid's axes its dimension: by name, else by size, else with x fastest. */
static tg_status match_axes(source *from, dimension matched[3], tg_error *error) {
    bool taken[MOST_DIMENSIONS] = {false};
    int missing = from->rank;
    for (int n = 0; n < 6; n++) {
        const int axis = n % 3;
        for (int d = 0; d < from->rank && !matched[axis].size; d++) {
            const dimension *along = &from->dimensions[d];
            const bool free =
                along->axis < 0 || from->rank == 1 || tg_case_cells(from->model, along->axis) == 1;
            if (!taken[d] && along->size == tg_case_cells(from->model, axis) &&
                (n < 3 ? along->axis == axis : free)) {
                matched[axis] = *along;
                taken[d] = true;
                missing--;
            }
        }
        missing += n >= 3 && !matched[axis].size && tg_case_cells(from->model, axis) > 1 ? 1 : 0;
    }
    if (missing == 0)
        return TG_OK;
    tg_text has = {0}, needs = {0};
    for (int d = 0; d < from->rank; d++)
        tg_text_printf(&has, "%s%s: %zu", d ? ", " : "", TG_SHOWN(from->dimensions[d].name),
                       from->dimensions[d].size);
    for (int axis = 0; axis < from->model->dimensions; axis++)
        tg_text_printf(&needs, "%s%c: %zu", axis ? ", " : "", 'x' + axis,
                       tg_case_cells(from->model, axis));
    const tg_status status = REFUSE(
        from, error,
        "its shape (%s) is not the grid's (%s); give the domain those cells, or resample the map",
        has.data ? has.data : "", needs.data ? needs.data : "");
    tg_text_free(&has);
    tg_text_free(&needs);
    return status;
}

/* Turns stored numbers into values, and gaps into NaN. */
static void unpack(const source *from, double *values, size_t count) {
    static const double defaults[] = {[NC_SHORT] = NC_FILL_SHORT,
                                      [NC_INT] = NC_FILL_INT,
                                      [NC_FLOAT] = NC_FILL_FLOAT,
                                      [NC_DOUBLE] = NC_FILL_DOUBLE};
    nc_type type = NC_NAT;
    nc_inq_vartype(from->file, from->variable, &type);
    double gaps[4] = {type >= NC_SHORT && type <= NC_DOUBLE ? defaults[type] : NAN, NAN, NAN, NAN};
    double scale[2] = {1}, offset[2] = {0}, valid[3] = {-INFINITY, INFINITY};
    read_numbers(from, "_FillValue", gaps);
    read_numbers(from, "missing_value", gaps + 2);
    read_numbers(from, "scale_factor", scale);
    read_numbers(from, "add_offset", offset);
    if (read_numbers(from, "valid_range", valid) == 0) {
        read_numbers(from, "valid_min", valid);
        read_numbers(from, "valid_max", valid + 1);
    }
    char word[64];
    read_word(from->file, from->variable, "_Unsigned", word);
    const double wrap = strcasecmp(word, "true") != 0 ? 0
                        : type == NC_BYTE             ? 256
                        : type == NC_SHORT            ? 65536
                        : type == NC_INT              ? 4294967296.0
                                                      : 0;
    for (int n = 0; n < 4; n++)
        gaps[n] = type == NC_FLOAT ? (float)gaps[n] : gaps[n] + (gaps[n] < 0 ? wrap : 0);
    valid[1] += valid[1] < 0 ? wrap : 0;
    for (size_t n = 0; n < count; n++) {
        const double stored = values[n] + (values[n] < 0 ? wrap : 0);
        const bool gap = stored == gaps[0] || stored == gaps[2] || stored == gaps[3] ||
                         !(stored >= valid[0] && stored <= valid[1]);
        values[n] = gap ? NAN : stored * scale[0] + offset[0];
    }
}

static tg_status refuse_variable(const source *from, tg_error *error) {
    tg_text names = {0};
    char name[NC_MAX_NAME + 1];
    for (int n = 0; n < 12 && nc_inq_varname(from->file, n, name) == NC_NOERR; n++)
        tg_text_printf(&names, "%s%s", n ? ", " : "", TG_SHOWN(name));
    const tg_status status =
        REFUSE(from, error, "%s has no variable '%s'; it has %s", from->map->path,
               TG_SHOWN(from->map->variable), names.data ? names.data : "none");
    tg_text_free(&names);
    return status;
}

static tg_status read_values(source *from, double *values, tg_error *error) {
    if (nc_inq_varid(from->file, from->map->variable, &from->variable) != NC_NOERR)
        return refuse_variable(from, error);
    dimension axes[3] = {0};
    TG_TRY(read_dimensions(from, error));
    TG_TRY(match_axes(from, axes, error));
    const size_t cells[] = {tg_case_cells(from->model, 0), tg_case_cells(from->model, 1),
                            tg_case_cells(from->model, 2)};
    const size_t count = cells[0] * cells[1] * cells[2];
    double *stored = calloc(count, sizeof *stored);
    const int code = stored ? nc_get_var_double(from->file, from->variable, stored) : NC_ENOMEM;
    for (size_t cell = 0; cell < count && code == NC_NOERR; cell++) {
        size_t at = 0, rest = cell;
        for (int axis = 0; axis < 3; rest /= cells[axis++])
            at += axes[axis].stride *
                  (axes[axis].descends ? cells[axis] - 1 - rest % cells[axis] : rest % cells[axis]);
        values[cell] = stored[at];
    }
    free(stored);
    if (code != NC_NOERR)
        return REFUSE(from, error, "cannot read its values: %s", nc_strerror(code));
    unpack(from, values, count);
    return TG_OK;
}

tg_status tg_map_load(tg_case *model, tg_map *map, double *values, tg_error *error) {
    source from = {.model = model, .map = map};
    const char *slash = map->file[0] == '/' ? NULL : strrchr(model->file, '/');
    tg_text joined = {0};
    tg_text_printf(&joined, "%.*s%s", slash ? (int)(slash - model->file) + 1 : 0, model->file,
                   map->file);
    /* An absolute path, since netCDF would take one like a URL for a remote file. */
    char *path = joined.failed ? NULL : realpath(joined.data, NULL);
    const int cause = errno;
    struct stat facts;
    const bool ordinary = path && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    map->path = path ? tg_arena_string(&model->arena, path, strlen(path))
                     : tg_arena_string(&model->arena, joined.data, joined.size);
    const int code = !path ? cause : ordinary ? nc_open(path, NC_NOWRITE, &from.file) : NC_ENOTNC;
    free(path);
    tg_text_free(&joined);
    if (code != NC_NOERR)
        return REFUSE(&from, error, "cannot read %s: %s", map->path ? map->path : map->file,
                      nc_strerror(code));
    const tg_status status = map->path ? read_values(&from, values, error) : TG_NO_MEMORY(error);
    nc_close(from.file);
    return status;
}
