#include "device/cpu_compiler.h"

#include "device/cache.h"
#include "hash.h"
#include "system.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* None of these lets the compiler assume that values are finite, or reorder a sum. */
static const char *const FLAGS[] = {"-std=gnu11",
#ifdef TG_SANITIZE
                                    "-Og",
                                    "-fsanitize=address",
#else
                                    "-O2",
#endif
#if defined(__x86_64__)
                                    "-march=native",
                                    "-mprefer-vector-width=512",
#else
                                    "-mcpu=native",
#endif
#if defined(__x86_64__) && defined(__GLIBC__)
                                    "-DVECTOR_MATH",
#endif
                                    "-fopenmp-simd",
                                    "--param=vect-max-peeling-for-alignment=0",
                                    "--param=vect-epilogues-nomask=0",
                                    "-ffp-contract=fast",
                                    "-fno-math-errno",
                                    "-fno-trapping-math",
                                    "-fPIC",
                                    "-shared",
                                    "-pipe",
                                    "-w"};

char *tg_compiler_find(void) {
    const char *const names[] = {getenv("CC"), "cc", "gcc", "clang"};
    for (size_t n = 0; n < TG_COUNT(names); n++) {
        char *path = names[n] ? tg_program_find(names[n]) : NULL;
        if (path)
            return path;
    }
    return NULL;
}

void tg_processor_fact(const char *label, tg_text *out) {
    tg_text facts = {0};
    tg_text_add(&facts, "\n");
    tg_file_read("/proc/cpuinfo", 8192, &facts);
    for (const char *line = facts.failed ? NULL : facts.data; line; line = strchr(line + 1, '\n')) {
        const char *colon = strchr(line, ':');
        if (colon && strncmp(line + 1, label, strlen(label)) == 0) {
            colon += 1 + (colon[1] == ' ');
            tg_text_append(out, colon, strcspn(colon, "\n"));
            break;
        }
    }
    tg_text_free(&facts);
}

/* Homes are shared between the nodes of a cluster, so the processor is part of the key. */
static uint64_t key_of(const char *compiler, const char *source) {
    tg_text identity = {0};
    struct stat facts = {0};
    stat(compiler, &facts);
    tg_text_printf(&identity, "%s %lld %lld", compiler, (long long)facts.st_size,
                   (long long)facts.st_mtime);
    for (size_t n = 0; n < TG_COUNT(FLAGS); n++)
        tg_text_add(&identity, FLAGS[n]);
    tg_processor_fact("model name", &identity);
    tg_processor_fact("flags", &identity);
    tg_processor_fact("Features", &identity);
    const uint64_t key = tg_hash(tg_hash_string(0, source), identity.data, identity.size);
    tg_text_free(&identity);
    return key;
}

static void *load_cached(uint64_t key) {
    tg_text content = {0};
    char *path = tg_cache_find(key, "so", &content);
    void *library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    tg_text_free(&content);
    free(path);
    return library;
}

enum { SOURCE, LIBRARY, LOG, FILES };

static tg_status compile(const char *compiler, const char *source, const tg_text *paths,
                         tg_error *error) {
    FILE *file = fopen(paths[SOURCE].data, "we");
    const bool written = file && fputs(source, file) >= 0;
    if (!file || fclose(file) != 0 || !written)
        return TG_FAIL(error, TG_FAILED, "cannot write %s: %s", paths[SOURCE].data,
                       "the disk may be full; set TMPDIR to a folder with room");
    const char *arguments[TG_COUNT(FLAGS) + 6] = {compiler};
    size_t count = 1;
    for (size_t n = 0; n < TG_COUNT(FLAGS); n++)
        arguments[count++] = FLAGS[n];
    arguments[count++] = "-o";
    arguments[count++] = paths[LIBRARY].data;
    arguments[count++] = paths[SOURCE].data;
    arguments[count] = "-lm";
    if (tg_program_run(arguments, paths[LOG].data) == 0)
        return TG_OK;
    tg_text log = {0};
    tg_file_read(paths[LOG].data, 1200, &log);
    tg_error_set(error, TG_FAILED,
                 "%s could not compile the kernels. Set CC to a working gcc or clang, or use "
                 "--backend opencl. It said:\n%s",
                 compiler, log.data ? log.data : "");
    tg_text_free(&log);
    return TG_FAILED;
}

static tg_status load_built(const char *path, uint64_t key, void **library, tg_error *error) {
    tg_text content = {0};
    if (tg_file_read(path, (size_t)1 << 30, &content) &&
        tg_cache_store(key, "so", content.data, content.size))
        *library = load_cached(key);
    tg_text_free(&content);
    if (!*library)
        *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (*library)
        return TG_OK;
    return TG_FAIL(error, TG_FAILED,
                   "cannot load the compiled kernels (%s); set XDG_CACHE_HOME to a folder from "
                   "which programs may run",
                   dlerror());
}

static tg_status build(const char *compiler, const char *source, uint64_t key, void **library,
                       tg_error *error) {
    char *folder = tg_cache_workshop();
    if (!folder)
        return TG_FAIL(
            error, TG_FAILED,
            "there is no folder to compile the kernels in; set TMPDIR to a writable one");
    static const char *const names[FILES] = {"kernels.c", "kernels.so", "log"};
    tg_text paths[FILES] = {0};
    tg_status status = TG_OK;
    for (int n = 0; n < FILES; n++) {
        tg_text_printf(&paths[n], "%s/%s", folder, names[n]);
        if (paths[n].failed)
            status = TG_NO_MEMORY(error);
    }
    if (status == TG_OK)
        status = compile(compiler, source, paths, error);
    if (status == TG_OK)
        status = load_built(paths[LIBRARY].data, key, library, error);
    for (int n = 0; n < FILES; n++) {
        if (!paths[n].failed)
            unlink(paths[n].data);
        tg_text_free(&paths[n]);
    }
    rmdir(folder);
    free(folder);
    return status;
}

tg_status tg_compiler_load(const char *source, void **library, tg_error *error) {
    char *compiler = tg_compiler_find();
    if (!compiler)
        return TG_FAIL(error, TG_FAILED, "there is no C compiler");
    const uint64_t key = key_of(compiler, source);
    *library = load_cached(key);
    const tg_status status = *library ? TG_OK : build(compiler, source, key, library, error);
    free(compiler);
    return status;
}
