#include "cli/commands.h"

#include "cli/options.h"

extern const command run_command, check_command, modes_command, hopf_command, onset_command,
    chart_command, cycles_command, sweep_command, plot_command, cases_command, devices_command;

const command *const COMMANDS[] = {&run_command,   &check_command, &modes_command,   &hopf_command,
                                   &onset_command, &chart_command, &cycles_command,  &sweep_command,
                                   &plot_command,  &cases_command, &devices_command, NULL};

/* Counts `place` down over a table's options of one topic, and returns the one at which it is 0. */
static const option *count_down(const option *table, option_topic topic, size_t *place) {
    for (const option *each = table; each && each->name; each++) {
        if (each->topic == topic && (*place)-- == 0)
            return each;
    }
    return NULL;
}

bool option_at(size_t place, listed_option *found) {
    for (option_topic topic = 0; topic < TOPIC_COUNT; topic++) {
        *found = (listed_option){count_down(SHARED_OPTIONS, topic, &place), NULL};
        for (const command *const *owner = COMMANDS; *owner && !found->option; owner++)
            *found = (listed_option){count_down((*owner)->own_options, topic, &place), *owner};
        if (found->option)
            return true;
    }
    return false;
}

bool command_takes(const command *chosen, listed_option candidate) {
    if (candidate.owner)
        return candidate.owner == chosen;
    return !candidate.option->groups || (chosen && (chosen->takes & candidate.option->groups));
}
