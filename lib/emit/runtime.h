/* The text of lib/runtime, which every generated file starts with. */
#pragma once

#include "base/buffer.h"

void print_runtime(Buffer *out);
