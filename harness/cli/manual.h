#pragma once

/* Prints the manual page, made from the table of commands. */
void manual_print(void);
