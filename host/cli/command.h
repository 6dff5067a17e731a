/* What a command consists of, and the request that the command line makes of it. Each command has a
 * file that defines one `command`, and commands.c lists them. */
#ifndef TG_CLI_COMMAND_H
#define TG_CLI_COMMAND_H

#include "base/text.h"

/* Groups of the options that several commands share (options.c). */
enum {
    TAKES_CASE = 1 << 0, /* the operand is a case, and --set applies */
    TAKES_NAME = 1 << 1, /* the operand is optional text */
    TAKES_OUTPUT = 1 << 2,
    TAKES_DEVICE = 1 << 3,
    TAKES_THEORY = 1 << 4,
    TAKES_VARY = 1 << 5,
    TAKES_PLOT = 1 << 6,    /* --plot draws its result */
    TAKES_PICTURE = 1 << 7, /* drawing is its whole work */
};

/* The help lists options in this order. Within a topic, the shared ones come first. */
typedef enum {
    ABOUT_STUDY,
    ABOUT_OUTPUT,
    ABOUT_PICTURE,
    ABOUT_DEVICE,
    ABOUT_PROGRAM,
    TOPIC_COUNT
} option_topic;

typedef struct option option;
struct option {
    const char *name;
    const char *value; /* what the help calls its value; NULL for a flag */
    const char *summary;
    option_topic topic;
    unsigned groups; /* of a shared option: the TAKES_ bits that admit it; 0 for every command */

    /* Checks the text of the value, which is NULL if there is none, and stores it in `target`. */
    tg_status (*read)(const option *self, const char *text, void *target, tg_error *error);
    size_t offset; /* of the target: in the request, or for a command's own option in `own` */
};

typedef struct request request;

typedef struct {
    const char *name, *operands, *summary; /* as the help shows them */
    unsigned takes;                        /* TAKES_ bits */

    /* Options of this command alone, ending with a NULL name, and the size of the struct that holds
     * their values. Both may be left out. */
    const option *own_options;
    size_t own_size;

    tg_status (*perform)(const request *asked, tg_error *error);

    /* Under MPI, a command with this function runs on every rank, and any other on the first alone.
     * It lists the values of the own options, which must agree between ranks (ranks.h). */
    void (*list_for_ranks)(const request *asked, tg_text *out);
} command;

typedef struct {
    const char **items; /* each "NAME=VALUE" */
    size_t count;
} setting_list;

typedef struct {
    tg_variation items[2]; /* the list owns their names and values */
    int count;
} variation_list;

struct request {
    const command *command;
    const char *operand;
    tg_case *model; /* loaded before a command with TAKES_CASE is performed */
    void *own;      /* the values of the command's own options; zero where they were not given */

    setting_list settings;
    variation_list variations;
    int modes;
    int state; /* 1 more than --state says, or 0 */
    bool without_impulses;
    const char *output;
    bool plot, log;
    const char *species, *times;
    tg_device_options device;
    bool json, quiet, help, version;
};

#endif
