/* R's grammar, by precedence climbing. Each rule returns its tree, or NULL after setting the error. */
#include "harness/language/lexer.h"

#include <math.h>

typedef struct {
    const Code *code;
    const Token *token;
    bool bracketed; /* inside ( or [, where a line break ends nothing */
    int depth;
    CodeError *error;
} Parser;

enum {
    LEVEL_EQUALS = 1,
    LEVEL_ASSIGN,
    LEVEL_ASSIGN_RIGHT,
    LEVEL_FORMULA,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_NOT,
    LEVEL_COMPARE,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_SPECIAL,
    LEVEL_RANGE,
    LEVEL_SIGN,
    LEVEL_POWER
};

static const struct {
    const char *symbol;
    int level;
} binary_operators[] = {
    {"=", LEVEL_EQUALS},
    {"<-", LEVEL_ASSIGN},
    {"<<-", LEVEL_ASSIGN},
    {"->", LEVEL_ASSIGN_RIGHT},
    {"->>", LEVEL_ASSIGN_RIGHT},
    {"~", LEVEL_FORMULA},
    {"|", LEVEL_OR},
    {"||", LEVEL_OR},
    {"&", LEVEL_AND},
    {"&&", LEVEL_AND},
    {"==", LEVEL_COMPARE},
    {"!=", LEVEL_COMPARE},
    {"<", LEVEL_COMPARE},
    {">", LEVEL_COMPARE},
    {"<=", LEVEL_COMPARE},
    {">=", LEVEL_COMPARE},
    {"+", LEVEL_SUM},
    {"-", LEVEL_SUM},
    {"*", LEVEL_PRODUCT},
    {"/", LEVEL_PRODUCT},
    {"|>", LEVEL_SPECIAL},
    {":", LEVEL_RANGE},
    {"^", LEVEL_POWER},
};

static Node *parse_expression(Parser *parser, int least);

static bool is_symbol(const Token *token, const char *symbol) {
    return token->kind == TOKEN_SYMBOL && token->text[0] == symbol[0] && strcmp(token->text, symbol) == 0;
}

static const Token *past_newlines(const Token *token) {
    while (token->kind == TOKEN_NEWLINE) token++;
    return token;
}

static const Token *peek(Parser *parser) {
    if (parser->bracketed) parser->token = past_newlines(parser->token);
    return parser->token;
}

static bool accept(Parser *parser, const char *symbol) {
    if (!is_symbol(peek(parser), symbol)) return false;
    parser->token++;
    return true;
}

static Node *unexpected(Parser *parser, const char *wanted) {
    const Token *token = parser->token;
    if (token->kind == TOKEN_END || token->kind == TOKEN_NEWLINE)
        code_fail(parser->error, token->span, "the %s ends where %s should follow",
                  token->kind == TOKEN_END ? "code" : "line", wanted);
    else
        code_fail(parser->error, token->span, "unexpected '%.*s' where %s should be", (int)token->span.length,
                  parser->code->text + token->span.offset, wanted);
    return NULL;
}

static bool expect(Parser *parser, const char *symbol) {
    if (accept(parser, symbol)) return true;
    char wanted[8];
    g_snprintf(wanted, sizeof wanted, "'%s'", symbol);
    return unexpected(parser, wanted);
}

/* From `start` to the end of the last token taken. */
static Span span_from(const Parser *parser, Span start) {
    Span last = parser->token[-1].span;
    return (Span){start.offset, last.offset + last.length - start.offset};
}

static Node *call_of(Parser *parser, Node *callee, Span start, const Child *children, size_t count) {
    Node *call = node_new(parser->code, NODE_CALL, callee->kind == NODE_NAME ? callee->name : NULL,
                          span_from(parser, start));
    call->callee = callee;
    call->children = program_keep(parser->code->program, children, count, sizeof(Child));
    call->count = count;
    return call;
}

static Node *operation(Parser *parser, const char *name, Span start, const Child *children, size_t count) {
    Node *callee = node_new(parser->code, NODE_NAME, name, start);
    callee->infix = true;
    callee->sealed = name[0] != '%';
    return call_of(parser, callee, start, children, count);
}

static Node *number_constant(Parser *parser, Type type, double number) {
    Node *node = node_new(parser->code, NODE_CONSTANT, NULL, parser->token++->span);
    node->constant = type == TYPE_NULL ? value_null() : program_constant(parser->code->program, type, 1);
    if (value_is_numeric(node->constant)) node->constant->numbers[0] = number;
    return node;
}

static Node *string_constant(Parser *parser, const char *text) {
    Node *node = number_constant(parser, TYPE_STRING, 0);
    node->constant->strings[0] = text;
    return node;
}

/* A quoted name, as in "f"(x) or "x" <- 1. */
static void unquote(Node *node) {
    if (node->kind != NODE_CONSTANT || node->constant->type != TYPE_STRING || !node->constant->strings[0])
        return;
    node->kind = NODE_NAME;
    node->name = node->constant->strings[0];
}

/* argument: [name '='] [expression] */
static bool parse_argument(Parser *parser, const char *close, Child *child) {
    const Token *token = peek(parser);
    if ((token->kind == TOKEN_NAME || token->kind == TOKEN_STRING) &&
        is_symbol(past_newlines(token + 1), "=")) {
        child->name = token->text;
        parser->token = past_newlines(token + 1) + 1;
    }
    if (is_symbol(peek(parser), ",") || is_symbol(peek(parser), close)) return true;
    child->node = parse_expression(parser, LEVEL_ASSIGN);
    return child->node != NULL;
}

/* Appends the arguments up to the closing bracket. */
static bool parse_arguments(Parser *parser, const char *close, GArray *children) {
    bool bracketed = parser->bracketed, fine = true;
    parser->bracketed = true;
    for (bool more = !is_symbol(peek(parser), close); more && fine; more = accept(parser, ",")) {
        Child child = {0};
        fine = parse_argument(parser, close, &child);
        g_array_append_val(children, child);
    }
    fine = fine && (accept(parser, close) || unexpected(parser, *close == ')' ? "',' or ')'" : "',' or ']'"));
    parser->bracketed = bracketed;
    return fine;
}

/* expression ')' */
static Node *parse_closing(Parser *parser) {
    bool bracketed = parser->bracketed;
    parser->bracketed = true;
    Node *inside = parse_expression(parser, LEVEL_EQUALS);
    if (inside && !expect(parser, ")")) inside = NULL;
    parser->bracketed = bracketed;
    return inside;
}

static Node *parse_condition(Parser *parser) {
    Node *test = expect(parser, "(") ? parse_closing(parser) : NULL;
    if (!test || !node_calls(test, "=")) return test;
    code_fail(parser->error, test->span, "a condition cannot assign with =; to compare, write ==");
    return NULL;
}

/* Statements up to '}', or up to the end of the code. */
static Node *parse_block(Parser *parser, Span start, bool braced) {
    g_autoptr(GArray) children = g_array_new(FALSE, FALSE, sizeof(Child));
    bool bracketed = parser->bracketed;
    parser->bracketed = false;
    for (bool separated = true;; separated = false) {
        for (; parser->token->kind == TOKEN_NEWLINE || is_symbol(parser->token, ";"); parser->token++)
            separated = true;
        if (braced ? accept(parser, "}") : parser->token->kind == TOKEN_END) break;
        if (parser->token->kind == TOKEN_END) {
            code_fail(parser->error, start, "this '{' is never closed");
            return NULL;
        }
        if (!separated) return unexpected(parser, "an operator or a new line");
        Child child = {parse_expression(parser, LEVEL_EQUALS)};
        if (!child.node) return NULL;
        g_array_append_val(children, child);
    }
    parser->bracketed = bracketed;
    if (!braced) parser->token++;
    return operation(parser, "{", start, (Child *)children->data, children->len);
}

static Node *parse_if(Parser *parser, Span start) {
    Child parts[3] = {{parse_condition(parser)}};
    if (parts[0].node) parts[1].node = parse_expression(parser, LEVEL_EQUALS);
    if (!parts[1].node) return NULL;
    if (!is_symbol(past_newlines(parser->token), "else")) return operation(parser, "if", start, parts, 2);
    parser->token = past_newlines(parser->token) + 1;
    parts[2].node = parse_expression(parser, LEVEL_EQUALS);
    return parts[2].node ? operation(parser, "if", start, parts, 3) : NULL;
}

/* The body that ends a loop whose other parts are read. */
static Node *parse_loop(Parser *parser, const char *name, Span start, Child *parts, size_t count) {
    if (count > 1 && !parts[count - 2].node) return NULL;
    parts[count - 1].node = parse_expression(parser, LEVEL_EQUALS);
    return parts[count - 1].node ? operation(parser, name, start, parts, count) : NULL;
}

static Node *parse_name(Parser *parser) {
    const Token *token = parser->token++;
    if (!accept(parser, "::")) return node_new(parser->code, NODE_NAME, token->text, token->span);
    if (parser->token->kind != TOKEN_NAME) return unexpected(parser, "a function's name");
    const char *name = parser->token++->text;
    Node *node = node_new(parser->code, NODE_NAME, name, span_from(parser, token->span));
    node->sealed = node->qualified = true;
    bool known = g_strv_contains((const char *const[]){"base", "stats", "utils", "MASS", "mvtnorm", NULL},
                                 token->text);
    if (known && program_signature(parser->code->program, name)) return node;
    code_fail(parser->error, node->span, "%s::%s is not supported; a `command` method can use R's packages",
              token->text, name);
    return NULL;
}

static Node *parse_for(Parser *parser, Span start) {
    if (!expect(parser, "(")) return NULL;
    if (parser->token->kind != TOKEN_NAME) return unexpected(parser, "the loop's variable");
    Child parts[3] = {{node_new(parser->code, NODE_NAME, parser->token->text, parser->token->span)}};
    parser->token++;
    if (expect(parser, "in")) parts[1].node = parse_closing(parser);
    return parse_loop(parser, "for", start, parts, 3);
}

/* Parameters are read as arguments; a bare name then becomes a parameter without a default. */
static bool make_parameters(Parser *parser, Function *function, Span start) {
    if (function->parameter_count > 64) return code_fail(parser->error, start, "more than 64 parameters");
    for (size_t i = 0; i < function->parameter_count; i++) {
        Child *parameter = &function->parameters[i];
        Span span = parameter->node ? parameter->node->span : start;
        if (!parameter->name && parameter->node && parameter->node->kind == NODE_NAME)
            *parameter = (Child){NULL, parameter->node->name};
        if (!parameter->name) return code_fail(parser->error, span, "a parameter must be a name");
        if (strcmp(parameter->name, "...") == 0) function->dots = (int)i;
        for (size_t j = 0; j < i; j++)
            if (function->parameters[j].name == parameter->name)
                return code_fail(parser->error, span, "the parameter '%s' is repeated", parameter->name);
    }
    return true;
}

static Node *parse_function(Parser *parser, Span start) {
    g_autoptr(GArray) parameters = g_array_new(FALSE, FALSE, sizeof(Child));
    if (!expect(parser, "(") || !parse_arguments(parser, ")", parameters)) return NULL;
    Function *function = program_allocate(parser->code->program, 1, sizeof(Function));
    function->parameters =
        program_keep(parser->code->program, parameters->data, parameters->len, sizeof(Child));
    function->parameter_count = parameters->len;
    function->dots = -1;
    if (make_parameters(parser, function, start)) function->body = parse_expression(parser, LEVEL_EQUALS);
    if (!function->body) return NULL;
    Node *node = node_new(parser->code, NODE_FUNCTION, NULL, span_from(parser, start));
    node->function = function;
    return node;
}

static Node *parse_unary(Parser *parser, int level) {
    const Token *token = parser->token++;
    Child operand = {*token->text == '(' ? parse_closing(parser) : parse_expression(parser, level)};
    return operand.node ? operation(parser, token->text, token->span, &operand, 1) : NULL;
}

static Node *parse_primary(Parser *parser) {
    const Token *token = parser->token = past_newlines(parser->token);
    Span start = token->span;
    if (token->kind == TOKEN_NUMBER) return number_constant(parser, TYPE_NUMBER, token->number);
    if (token->kind == TOKEN_STRING) return string_constant(parser, token->text);
    if (token->kind == TOKEN_NAME) return parse_name(parser);
    if (is_symbol(token, "(") || is_symbol(token, "-") || is_symbol(token, "+"))
        return parse_unary(parser, LEVEL_SIGN);
    if (is_symbol(token, "!")) return parse_unary(parser, LEVEL_NOT);
    if (is_symbol(token, "~")) return parse_unary(parser, LEVEL_OR);
    if (is_symbol(token, "TRUE")) return number_constant(parser, TYPE_LOGICAL, 1);
    if (is_symbol(token, "FALSE")) return number_constant(parser, TYPE_LOGICAL, 0);
    if (is_symbol(token, "NULL")) return number_constant(parser, TYPE_NULL, 0);
    if (is_symbol(token, "NA")) return number_constant(parser, TYPE_LOGICAL, number_na());
    if (is_symbol(token, "NA_real_") || is_symbol(token, "NA_integer_"))
        return number_constant(parser, TYPE_NUMBER, number_na());
    if (is_symbol(token, "NA_character_")) return string_constant(parser, NULL);
    if (is_symbol(token, "Inf")) return number_constant(parser, TYPE_NUMBER, INFINITY);
    if (is_symbol(token, "NaN")) return number_constant(parser, TYPE_NUMBER, NAN);
    if (accept(parser, "{")) return parse_block(parser, start, true);
    if (accept(parser, "function") || accept(parser, "\\")) return parse_function(parser, start);
    if (accept(parser, "if")) return parse_if(parser, start);
    if (accept(parser, "for")) return parse_for(parser, start);
    if (accept(parser, "while"))
        return parse_loop(parser, "while", start, (Child[2]){{parse_condition(parser)}}, 2);
    if (accept(parser, "repeat")) return parse_loop(parser, "repeat", start, (Child[1]){{0}}, 1);
    if (accept(parser, "break") || accept(parser, "next"))
        return operation(parser, token->text, start, NULL, 0);
    return unexpected(parser, "a value");
}

static bool is_postfix(const Token *token) {
    return token->kind == TOKEN_SYMBOL && strchr("([$", token->text[0]);
}

/* A call, a subscript or a field of `left`. */
static Node *parse_postfix(Parser *parser, Node *left) {
    g_autoptr(GArray) children = g_array_new(FALSE, FALSE, sizeof(Child));
    const char *symbol = parser->token++->text;
    if (*symbol == '(') {
        unquote(left);
        if (!parse_arguments(parser, ")", children)) return NULL;
        return call_of(parser, left, left->span, (Child *)children->data, children->len);
    }
    g_array_append_vals(children, &(Child){left}, 1);
    if (*symbol == '$') {
        const Token *field = parser->token = past_newlines(parser->token);
        if (field->kind != TOKEN_NAME && field->kind != TOKEN_STRING) return unexpected(parser, "a name");
        g_array_append_vals(children, &(Child){string_constant(parser, field->text)}, 1);
    } else if (!parse_arguments(parser, "]", children) || (symbol[1] && !expect(parser, "]"))) {
        return NULL;
    }
    return operation(parser, symbol, left->span, (Child *)children->data, children->len);
}

static int binary_level(const Token *token) {
    if (token->kind != TOKEN_SYMBOL) return 0;
    if (token->text[0] == '%') return LEVEL_SPECIAL;
    for (size_t i = 0; i < G_N_ELEMENTS(binary_operators); i++)
        if (is_symbol(token, binary_operators[i].symbol)) return binary_operators[i].level;
    return 0;
}

/* x |> f(y) is f(x, y). */
static Node *piped(Parser *parser, Node *left, const Node *right) {
    if (right->kind != NODE_CALL || right->callee->infix) {
        code_fail(parser->error, right->span, "the right side of |> must be a call");
        return NULL;
    }
    g_autoptr(GArray) children = g_array_new(FALSE, FALSE, sizeof(Child));
    g_array_append_vals(children, &(Child){left}, 1);
    g_array_append_vals(children, right->children, (guint)right->count);
    return call_of(parser, right->callee, left->span, (Child *)children->data, children->len);
}

static Node *parse_binary(Parser *parser, Node *left, int level) {
    const char *symbol = parser->token++->text;
    bool from_right = level <= LEVEL_ASSIGN || level == LEVEL_POWER;
    Node *right = parse_expression(parser, level + !from_right);
    if (!right) return NULL;
    if (level == LEVEL_COMPARE && binary_level(peek(parser)) == LEVEL_COMPARE) {
        code_fail(parser->error, parser->token->span, "comparisons do not chain; write a < b & b < c");
        return NULL;
    }
    if (strcmp(symbol, "|>") == 0) return piped(parser, left, right);
    if (level == LEVEL_ASSIGN_RIGHT)
        return operation(parser, symbol[2] ? "<<-" : "<-", left->span, (Child[]){{right}, {left}}, 2);
    if (level <= LEVEL_ASSIGN) unquote(left);
    return operation(parser, symbol, left->span, (Child[]){{left}, {right}}, 2);
}

/* Each link of a chain deepens the tree, so it counts towards the nesting too. */
static bool deepen(Parser *parser) {
    return ++parser->depth <= NESTING_MAX ||
           code_fail(parser->error, parser->token->span, "the code nests more than %d deep", NESTING_MAX);
}

static Node *parse_expression(Parser *parser, int least) {
    int depth = parser->depth;
    Node *left = deepen(parser) ? parse_primary(parser) : NULL;
    while (left) {
        int level = binary_level(peek(parser));
        if (!is_postfix(parser->token) && level < least) break;
        if (!deepen(parser)) return NULL;
        left = level ? parse_binary(parser, left, level) : parse_postfix(parser, left);
    }
    parser->depth = depth;
    return left;
}

static bool parse_code(Code *code, CodeError *error) {
    g_autoptr(GArray) tokens = lex_code(code, error);
    if (!tokens) return false;
    Parser parser = {.code = code, .token = (Token *)tokens->data, .error = error};
    code->root = parse_block(&parser, (Span){0}, false);
    return code->root != NULL;
}

Code *code_parse(Program *program, const char *text, const char *origin, CodeError *error) {
    Code *code = program_allocate(program, 1, sizeof(Code));
    code->program = program;
    code->text = g_string_chunk_insert(program->names, text);
    code->origin = program_intern(program, origin ? origin : "");
    return parse_code(code, error) ? code : NULL;
}
