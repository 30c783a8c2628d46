/* The C file: the runtime, the structs, a function for each parallel body, and the entry point. */
#include "emit/emit.h"
#include "emit/interface.h"
#include "emit/print_code.h"
#include "emit/runtime.h"

enum { DEEPEST_INDENT = 40 };

static void indent(Buffer *out, int depth) {
    buffer_format(out, "%*s", 4 * (depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT), "");
}

static void print_declaration(Buffer *out, const Statement *statement) {
    const Variable *variable = statement->variable;
    const Code *value = statement->value;
    if (value && value->kind == CODE_TABLE) {
        buffer_string(out, "static ");
        print_declarator(out, variable->type->target, true, variable->name);
        buffer_string(out, "[]");
    } else {
        print_declarator(out, variable->type, !variable->is_mutable, variable->name);
    }
    buffer_string(out, " = ");
    if (value)
        print_code(out, value);
    else
        buffer_string(out, variable->type->member_count ? "{0}" : variable->type->target ? "NULL" : "0");
}

static void print_loop_head(Buffer *out, const Statement *loop, int depth) {
    const char *counter = loop->variable->name;
    if (loop->is_simd) {
        buffer_string(out, "SDQL_SIMD(");
        for (int i = 0; i < loop->totals.count; i++)
            buffer_format(out, "%s%s", i ? ", " : "reduction(+ : ", loop->totals.items[i]->name);
        buffer_string(out, loop->totals.count ? "))\n" : ")\n");
        indent(out, depth);
    }
    if (loop->is_unrolled) {
        buffer_string(out, "#pragma GCC unroll 8\n");
        indent(out, depth);
    }
    buffer_format(out, "for (int64_t %s = ", counter);
    print_code(out, loop->value);
    buffer_format(out, "; %s < ", counter);
    print_code(out, loop->limit);
    if (loop->step == 1)
        buffer_format(out, "; %s++)", counter);
    else
        buffer_format(out, "; %s += %d)", counter, loop->step);
}

static void print_launch(Buffer *out, const Statement *parallel) {
    buffer_format(out, "sdql_parallel(w, %s, &(struct %s){0", parallel->text, parallel->text);
    for (int i = 0; i < parallel->captures.count; i++)
        buffer_format(out, ", %s", parallel->captures.items[i]->name);
    buffer_string(out, "})");
}

static void print_block(Buffer *out, const Block *block, int depth);

static void print_braced(Buffer *out, const Block *block, int depth) {
    buffer_string(out, " {\n");
    print_block(out, block, depth + 1);
    indent(out, depth);
    buffer_char(out, '}');
}

/* Gives whether it needs a semicolon. */
static bool print_statement(Buffer *out, const Statement *statement, int depth) {
    switch (statement->kind) {
    case STATEMENT_NOTE: buffer_format(out, "/* %s */", statement->text); return false;
    case STATEMENT_DECLARE: print_declaration(out, statement); return true;
    case STATEMENT_PERFORM: print_code(out, statement->value); return true;
    case STATEMENT_BREAK: buffer_string(out, "break"); return true;
    case STATEMENT_PARALLEL: print_launch(out, statement); return true;
    case STATEMENT_ARRAY:
        print_declarator(out, statement->variable->type->target, false, statement->variable->name);
        buffer_format(out, "[%d]", (int)statement->value->integer);
        return true;
    case STATEMENT_ASSIGN:
        print_code(out, statement->target);
        buffer_format(out, " %s ", statement->text);
        print_code(out, statement->value);
        return true;
    case STATEMENT_IF:
        buffer_string(out, "if (");
        print_code(out, statement->value);
        buffer_char(out, ')');
        break;
    case STATEMENT_FOR: print_loop_head(out, statement, depth); break;
    case STATEMENT_REPEAT: buffer_string(out, "for (;;)"); break;
    }
    print_braced(out, statement->body, depth);
    if (statement->otherwise && statement->otherwise->statements.count) {
        buffer_string(out, " else");
        print_braced(out, statement->otherwise, depth);
    }
    return false;
}

static void print_block(Buffer *out, const Block *block, int depth) {
    for (int i = 0; i < block->statements.count; i++) {
        indent(out, depth);
        buffer_string(out, print_statement(out, block->statements.items[i], depth) ? ";\n" : "\n");
    }
}

static void print_parallel_body(Buffer *out, const Statement *parallel) {
    const char *name = parallel->text;
    buffer_format(out, "struct %s {\n    char start;\n", name);
    for (int i = 0; i < parallel->captures.count; i++) {
        indent(out, 1);
        print_declarator(out, parallel->captures.items[i]->type, false, parallel->captures.items[i]->name);
        buffer_string(out, ";\n");
    }
    buffer_format(out, "};\n\nSDQL_APART void %s(SdqlWorker *w, const void *captured) {\n", name);
    buffer_format(out, "    const struct %s *shared = captured;\n", name);
    for (int i = 0; i < parallel->captures.count; i++) {
        const Variable *variable = parallel->captures.items[i];
        indent(out, 1);
        print_declarator(out, variable->type, false, variable->name);
        buffer_format(out, " = shared->%s;\n", variable->name);
    }
    print_block(out, parallel->body, 1);
    buffer_string(out, "}\n\n");
}

static void print_parallel_bodies(Buffer *out, const Block *block) {
    for (int i = 0; block && i < block->statements.count; i++) {
        const Statement *statement = block->statements.items[i];
        if (statement->kind == STATEMENT_PARALLEL)
            print_parallel_body(out, statement);
        print_parallel_bodies(out, statement->body);
        print_parallel_bodies(out, statement->otherwise);
    }
}

static void print_struct(Buffer *out, const CType *type) {
    buffer_string(out, "typedef struct {\n");
    for (int i = 0; i < type->member_count; i++) {
        indent(out, 1);
        print_declarator(out, type->members[i].type, false, type->members[i].name);
        buffer_string(out, ";\n");
    }
    buffer_format(out, "} %s;\n\n", type->name);
}

void emit_c(Buffer *out, const Plan *plan, bool documented) {
    if (documented)
        print_interface(out, plan);
    print_runtime(out);
    buffer_string(out, "/* The program. It may compare what it likes, and joins tests without branches. */\n"
                       "#pragma GCC diagnostic ignored \"-Wtautological-compare\"\n"
                       "#ifdef __clang__\n"
                       "#pragma clang diagnostic ignored \"-Wbool-operation\"\n"
                       "#endif\n\n");
    for (int i = 0; i < plan->ir.structs.count; i++)
        print_struct(out, plan->ir.structs.items[i]);
    print_parallel_bodies(out, plan->ir.root);
    buffer_string(out, "static void program(SdqlWorker *w, const void *given) {\n"
                       "    const SdqlArgument *arguments __attribute__((unused)) = given;\n");
    print_block(out, plan->ir.root, 1);
    buffer_format(
        out, "}\n\nSdqlFault sdql_run(SdqlCall *call) {\n    return sdql_start(call, program, %d, %d);\n}\n",
        plan->pool_count, plan->result_count);
    buffer_string(out, "\nvoid sdql_free(SdqlResult *result) {\n"
                       "    sdql_give_back(result->data, result->capacity);\n}\n");
}
