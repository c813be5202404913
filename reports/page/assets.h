/* The text of report.css and report.js, which the build compiles in. */
#pragma once

extern const char page_style[];
extern const char page_script[];
