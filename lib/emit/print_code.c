#include "emit/print_code.h"

#include "base/literal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Coarser than C's: where a reader might wonder, there are parentheses. */
typedef enum {
    BINDS_LOOSELY,
    BINDS_LOGIC,
    BINDS_COMPARISON,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_PREFIX,
    BINDS_POSTFIX
} Binding;

enum { ITEMS_PER_LINE = 8 };

void print_declarator(Buffer *out, const CType *type, bool is_const, const char *name) {
    if (type->target) {
        print_declarator(out, type->target, type->read_only, "*");
        buffer_format(out, "%s%s", is_const ? "const " : "", name);
    } else {
        buffer_format(out, "%s%s%s%s", is_const ? "const " : "", type->name, *name ? " " : "", name);
    }
}

static Binding binding_of(const Code *code) {
    switch (code->kind) {
    case CODE_SELECT: return BINDS_LOOSELY;
    case CODE_BINARY:
        return strchr("&|", code->name[0])    ? BINDS_LOGIC
               : strchr("+-", code->name[0])  ? BINDS_SUM
               : strchr("*/%", code->name[0]) ? BINDS_PRODUCT
                                              : BINDS_COMPARISON;
    case CODE_UNARY:
    case CODE_CAST: return BINDS_PREFIX;
    case CODE_INTEGER: return code->integer < 0 ? BINDS_PREFIX : BINDS_POSTFIX;
    case CODE_REAL: return signbit(code->real) ? BINDS_PREFIX : BINDS_POSTFIX;
    default: return BINDS_POSTFIX;
    }
}

static void print_operand(Buffer *out, const Code *code, Binding least) {
    bool wraps = binding_of(code) < least;
    buffer_string(out, wraps ? "(" : "");
    print_code(out, code);
    buffer_string(out, wraps ? ")" : "");
}

static void print_binary(Buffer *out, const Code *code) {
    const Code *left = code->args[0];
    Binding binding = binding_of(code), least = binding + 1;
    bool is_bitwise = binding == BINDS_LOGIC && !code->name[1];
    if (is_bitwise || (binding == BINDS_COMPARISON && left->type == &C_BOOL))
        least = BINDS_POSTFIX;
    bool continues =
        left->kind == CODE_BINARY && binding != BINDS_COMPARISON &&
        (binding == BINDS_LOGIC ? strcmp(left->name, code->name) == 0 : binding_of(left) == binding);
    print_operand(out, left, continues ? binding : least);
    buffer_format(out, " %s ", code->name);
    print_operand(out, code->args[1], least);
}

static void print_integer(Buffer *out, const Code *code) {
    if (code->type == &C_BOOL)
        buffer_string(out, code->integer ? "true" : "false");
    else if (code->integer == INT64_MIN)
        buffer_string(out, "INT64_MIN");
    else
        buffer_format(out, "%" PRId64, code->integer);
}

static void print_double(Buffer *out, double value) {
    if (isfinite(value))
        print_real_literal(out, value);
    else
        buffer_string(out, isnan(value) ? "NAN" : value < 0 ? "-INFINITY" : "INFINITY");
}

/* Any byte that could mean something to the compiler is in octal. */
static void print_text(Buffer *out, Text text) {
    buffer_string(out, "{\"");
    for (int64_t i = 0; i < text.length; i++) {
        unsigned char c = (unsigned char)text.data[i];
        if (c >= ' ' && c < 127 && !strchr("\"\\?", c))
            buffer_char(out, (char)c);
        else
            buffer_format(out, "\\%03o", c);
    }
    buffer_format(out, "\", %" PRId64 "}", text.length);
}

static void print_type_in_parentheses(Buffer *out, const CType *type) {
    buffer_char(out, '(');
    print_declarator(out, type, false, "");
    buffer_char(out, ')');
}

static void print_member(Buffer *out, const Code *code) {
    const Code *owner = code->args[0];
    bool through_pointer = owner->kind == CODE_UNARY && owner->name[0] == '*';
    print_operand(out, through_pointer ? owner->args[0] : owner, BINDS_POSTFIX);
    buffer_format(out, "%s%s", through_pointer ? "->" : ".", code->name);
}

static void print_list(Buffer *out, const Code *code) {
    for (int i = 0; i < code->count; i++) {
        bool is_table = code->kind == CODE_TABLE;
        buffer_string(out, i == 0 ? "" : is_table && i % ITEMS_PER_LINE == 0 ? ",\n        " : ", ");
        if (is_table && code->args[i]->kind == CODE_TEXT)
            print_text(out, code->args[i]->text);
        else
            print_code(out, code->args[i]);
    }
}

void print_code(Buffer *out, const Code *code) {
    switch (code->kind) {
    case CODE_VARIABLE: buffer_string(out, code->variable->name); break;
    case CODE_NAME: buffer_string(out, code->name); break;
    case CODE_INTEGER: print_integer(out, code); break;
    case CODE_REAL: print_double(out, code->real); break;
    case CODE_BINARY: print_binary(out, code); break;
    case CODE_MEMBER: print_member(out, code); break;
    case CODE_TEXT:
        print_type_in_parentheses(out, code->type);
        print_text(out, code->text);
        break;
    case CODE_BLANK:
        if (code->type->member_count)
            print_type_in_parentheses(out, code->type);
        buffer_string(out, code->type->member_count ? "{0}" : code->type->target ? "NULL" : "0");
        break;
    case CODE_SIZEOF:
        buffer_string(out, "sizeof");
        print_type_in_parentheses(out, code->measured);
        break;
    case CODE_UNARY:
        buffer_string(out, code->name);
        print_operand(out, code->args[0], code->name[0] == '-' ? BINDS_POSTFIX : BINDS_PREFIX);
        break;
    case CODE_CAST:
        print_type_in_parentheses(out, code->type);
        print_operand(out, code->args[0], BINDS_PREFIX);
        break;
    case CODE_SELECT:
        for (int i = 0; i < 3; i++) {
            buffer_string(out, i == 0 ? "" : i == 1 ? " ? " : " : ");
            print_operand(out, code->args[i], i == 0 ? BINDS_COMPARISON : BINDS_LOGIC);
        }
        break;
    case CODE_INDEX:
        print_operand(out, code->args[0], BINDS_POSTFIX);
        buffer_char(out, '[');
        print_code(out, code->args[1]);
        buffer_char(out, ']');
        break;
    case CODE_CALL:
    case CODE_TABLE:
        buffer_format(out, "%s%c", code->kind == CODE_CALL ? code->name : "",
                      code->kind == CODE_CALL ? '(' : '{');
        print_list(out, code);
        buffer_char(out, code->kind == CODE_CALL ? ')' : '}');
        break;
    }
}
