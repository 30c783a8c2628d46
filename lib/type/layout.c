#include "type/layout.h"

#include <string.h>

static const char *const names[LAYOUT_COUNT] = {"dict", "row", "columnar", "curried", "dense"};

const char *layout_name(Layout layout) {
    return names[layout];
}

bool layout_named(const char *name, Layout *layout) {
    for (*layout = 0; *layout < LAYOUT_COUNT; (*layout)++)
        if (!strcmp(name, names[*layout]))
            return true;
    return false;
}
