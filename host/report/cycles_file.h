/* The netCDF file of `cycles`. */
#ifndef TG_REPORT_CYCLES_FILE_H
#define TG_REPORT_CYCLES_FILE_H

#include "report/cycles.h"

tg_status tg_cycles_write(const tg_cycles_report *report, const tg_cycles_details *details,
                          const char *path, tg_error *error);

#endif
