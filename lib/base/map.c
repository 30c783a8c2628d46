#include "base/map.h"

#include <string.h>

typedef struct MapSlot {
    const void *key;
    const void *value;
    uint64_t hash;
} MapSlot;

uint64_t hash_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ (hash >> 32)) * 0xd6e8feb86659fd93U;
    return hash ^ (hash >> 32);
}

uint64_t hash_name(const char *name) {
    uint64_t hash = 1;
    for (; *name; name++)
        hash = hash_mix(hash, (unsigned char)*name);
    return hash;
}

static MapSlot *find(const Map *map, const void *key, uint64_t hash, bool by_name) {
    for (size_t i = hash;; i++) {
        MapSlot *slot = &map->slots[i & (map->capacity - 1)];
        if (!slot->key || slot->key == key || (by_name && slot->hash == hash && !strcmp(slot->key, key)))
            return slot;
    }
}

static void put(Arena *arena, Map *map, MapSlot entry, bool by_name) {
    if (2 * map->count >= map->capacity) {
        Map old = *map;
        map->capacity = old.capacity ? 2 * old.capacity : 16;
        map->slots = NEW_ARRAY(arena, MapSlot, map->capacity);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.slots[i].key)
                *find(map, old.slots[i].key, old.slots[i].hash, false) = old.slots[i];
    }
    MapSlot *slot = find(map, entry.key, entry.hash, by_name);
    map->count += !slot->key;
    *slot = entry;
}

void *map_get(const Map *map, const void *key) {
    return map->count ? (void *)find(map, key, hash_mix(0, (uintptr_t)key), false)->value : NULL;
}

void map_put(Arena *arena, Map *map, const void *key, const void *value) {
    put(arena, map, (MapSlot){key, value, hash_mix(0, (uintptr_t)key)}, false);
}

void *map_get_name(const Map *map, const char *name) {
    return map->count ? (void *)find(map, name, hash_name(name), true)->value : NULL;
}

void map_put_name(Arena *arena, Map *map, const char *name, const void *value) {
    put(arena, map, (MapSlot){name, value, hash_name(name)}, true);
}
