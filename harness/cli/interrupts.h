#pragma once

/* From now on Ctrl-C, SIGTERM and SIGHUP stop the engine, so that finished work can be saved. */
void cli_catch_interrupts(void);
