/* A hash map in an arena, for a compiler's side tables. One map's keys are all pointers or all names. */
#pragma once

#include "base/memory.h"

/* Starts as {0}. A missing key gives NULL. */
typedef struct {
    struct MapSlot *slots;
    size_t count, capacity;
} Map;

void *map_get(const Map *map, const void *key);
void map_put(Arena *arena, Map *map, const void *key, const void *value);

/* The map borrows the name. */
void *map_get_name(const Map *map, const char *name);
void map_put_name(Arena *arena, Map *map, const char *name, const void *value);

uint64_t hash_mix(uint64_t hash, uint64_t word);
uint64_t hash_name(const char *name);
