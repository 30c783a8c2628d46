/* Which names are bound where in a syntax tree. */
#include "lang/parser.h"

#include <string.h>

static bool binds_in(const Ast *node, int child) {
    return child == node->children.count - 1 && (node->kind == AST_LET || node->kind == AST_SUM ||
                                                 node->kind == AST_PROD || node->kind == AST_REC);
}

bool consider_scope(const Ast *node, int position, Spelling *spelling) {
    for (int i = 0; i < node->children.count; i++) {
        const Ast *child = node->children.items[i];
        if (!consider_scope(child, position, spelling))
            continue;
        for (int n = 0; binds_in(node, i) && n < node->names.count; n++)
            spelling_consider(spelling, node->names.items[n]);
        bool is_called = node->kind == AST_APPLY && i == 0 && child->kind == AST_NAME;
        for (Op op = 0; is_called && op < OP_COUNT; op++)
            if (op_info(op)->precedence == PRECEDENCE_ATOM)
                spelling_consider(spelling, op_info(op)->name);
        return true;
    }
    return node->kind == AST_NAME && node->position == position;
}

/* `bound` counts the binders of each name. */
static void add_unbound(Arena *arena, const Ast *node, Map *bound, Syntax *syntax) {
    if (node->kind == AST_NAME && !map_get_name(bound, node->names.items[0])) {
        PUSH(arena, syntax->inputs, (InputSyntax){node->names.items[0], node->position, NULL, NULL});
        map_put_name(arena, bound, node->names.items[0], (void *)1);
    }
    for (int i = 0; i < node->children.count; i++) {
        const Ast *child = node->children.items[i];
        if (node->kind == AST_APPLY && i == 0 && child->kind == AST_NAME &&
            (op_function(child->names.items[0]) != OP_COUNT || !strcmp(child->names.items[0], "date")))
            continue;
        int name_count = binds_in(node, i) ? node->names.count : 0;
        const char **names = node->names.items;
        for (int n = 0; n < name_count; n++)
            map_put_name(arena, bound, names[n], (void *)((intptr_t)map_get_name(bound, names[n]) + 1));
        add_unbound(arena, child, bound, syntax);
        for (int n = 0; n < name_count; n++)
            map_put_name(arena, bound, names[n], (void *)((intptr_t)map_get_name(bound, names[n]) - 1));
    }
}

void find_inputs(Arena *arena, Syntax *syntax) {
    Map bound = {0};
    for (int i = 0; i < syntax->inputs.count; i++)
        map_put_name(arena, &bound, syntax->inputs.items[i].name, (void *)1);
    add_unbound(arena, syntax->body, &bound, syntax);
}
