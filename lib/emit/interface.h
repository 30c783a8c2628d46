/* The comment that opens a generated file: how to call it. */
#pragma once

#include "plan/plan.h"

void print_interface(Buffer *out, const Plan *plan);
