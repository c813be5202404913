/* A plot as a gnuplot script that a person can edit, and the data file that it loads. */
#pragma once

#include "reports/plot/layout.h"

/* The script draws STEM.svg, STEM.pdf and STEM.png from STEM.dat, in the folder where it is run. */
void script_write(const Plot *plot, const Layout *layout, const char *stem, GString *script, GString *data);
