#pragma once

#include "cmd/common/cli.h"

/* Fills in the Cli and the targets of the tool's options. False after an error, --help or --version. */
bool options_parse(Cli *cli, int argc, char **argv);
