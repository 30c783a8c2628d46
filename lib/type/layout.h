/* The names of the layouts, as programs and command lines spell them. */
#pragma once

#include "base/memory.h"

/* These numbers are in .sdq files. */
typedef enum { LAYOUT_DICT, LAYOUT_ROW, LAYOUT_COLUMNAR, LAYOUT_CURRIED, LAYOUT_DENSE, LAYOUT_COUNT } Layout;

/* `curried(b, a)` has two names; plain `curried` has none. */
typedef struct {
    Layout layout;
    int name_count;
    const char **names;
} LayoutSpec;

const char *layout_name(Layout layout);
bool layout_named(const char *name, Layout *layout);
