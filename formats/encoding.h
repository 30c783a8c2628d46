/* Telling UTF-8 from Windows-1252. Streams in other encodings are converted by bytes_decoded. */
#pragma once

#include "base/buffer.h"

bool is_utf8(Text text);
/* False if the text has a byte that Windows-1252 does not define. */
bool add_from_windows_1252(Buffer *out, Text text);
