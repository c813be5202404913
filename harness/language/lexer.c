#include "harness/language/lexer.h"

typedef struct {
    const Code *code;
    const char *at;
    GString *text;
    CodeError *error;
} Lexer;

static const char *const reserved[] = {
    "if",    "else", "for", "in",       "while",       "repeat",        "function", "next", "break", "TRUE",
    "FALSE", "NULL", "NA",  "NA_real_", "NA_integer_", "NA_character_", "Inf",      "NaN",  NULL};

/* Longest first. */
static const char *const symbols[] = {"<<-", "->>", "<-", "->", "<=", ">=", "==", "!=", "&&", "||",
                                      "|>",  "::",  "[[", "**", "+",  "-",  "*",  "/",  "^",  "<",
                                      ">",   "=",   "!",  "&",  "|",  "~",  ":",  "(",  ")",  "{",
                                      "}",   "[",   "]",  ",",  ";",  "$",  "\\", NULL};

static Span span_at(const Lexer *lexer, const char *start, size_t length) {
    return (Span){(size_t)(start - lexer->code->text), length};
}

static bool is_name_character(const char *at) {
    return *at == '.' || *at == '_' || g_unichar_isalnum(g_utf8_get_char(at));
}

static bool lex_number(Lexer *lexer, Token *token) {
    const char *start = lexer->at;
    char *end;
    token->kind = TOKEN_NUMBER;
    token->number = g_ascii_strtod(start, &end);
    lexer->at = end + (*end == 'L');
    if (!is_name_character(lexer->at)) return true;
    Span span = span_at(lexer, start, (size_t)(lexer->at - start) + 1);
    if (*end == 'i' && !is_name_character(end + 1))
        return code_fail(lexer->error, span, "complex numbers are not supported");
    return code_fail(lexer->error, span, "malformed number; a product needs its *, as in 2 * x");
}

static bool lex_escape(Lexer *lexer) {
    static const char letters[] = "ntr\\\"'` abfv", meanings[] = "\n\t\r\\\"'` \a\b\f\v";
    const char *start = lexer->at - 1, *letter = *lexer->at ? strchr(letters, *lexer->at) : NULL;
    if (letter) {
        g_string_append_c(lexer->text, meanings[letter - letters]);
        lexer->at++;
        return true;
    }
    int digits = *lexer->at == 'x' ? 2 : *lexer->at == 'u' ? 4 : *lexer->at == 'U' ? 8 : 0;
    gunichar character = 0;
    if (digits) {
        bool braced = *++lexer->at == '{';
        for (lexer->at += braced; digits-- && g_ascii_isxdigit(*lexer->at); lexer->at++)
            character = character * 16 + (gunichar)g_ascii_xdigit_value(*lexer->at);
        lexer->at += braced && *lexer->at == '}';
    }
    if (!character || !g_unichar_validate(character))
        return code_fail(lexer->error, span_at(lexer, start, 2),
                         "unknown escape; a backslash is written \\\\");
    g_string_append_unichar(lexer->text, character);
    return true;
}

static bool lex_quoted(Lexer *lexer, Token *token) {
    const char *start = lexer->at++;
    token->kind = *start == '`' ? TOKEN_NAME : TOKEN_STRING;
    while (*lexer->at != *start) {
        char character = *lexer->at++;
        if (!character)
            return code_fail(lexer->error, span_at(lexer, start, 1), "this quote is never closed");
        if (character != '\\')
            g_string_append_c(lexer->text, character);
        else if (!lex_escape(lexer))
            return false;
    }
    lexer->at++;
    return true;
}

static void lex_name(Lexer *lexer, Token *token) {
    const char *start = lexer->at;
    while (is_name_character(lexer->at)) lexer->at = g_utf8_next_char(lexer->at);
    g_string_append_len(lexer->text, start, lexer->at - start);
    token->kind = g_strv_contains(reserved, lexer->text->str) ? TOKEN_SYMBOL : TOKEN_NAME;
}

static bool refuse_character(const Lexer *lexer) {
    gunichar character = g_utf8_get_char(lexer->at);
    int length = (int)(g_utf8_next_char(lexer->at) - lexer->at);
    const char *hint = "";
    if (character >= 0x2018 && character <= 0x201F) hint = ": a curly quote; type a straight one";
    if (character == 0x2212 || character == 0x2013 || character == 0x2014) hint = ": a dash; type a plain -";
    if (character == '%') hint = ": the remainder is %%";
    Span span = span_at(lexer, lexer->at, (size_t)length);
    if (!g_unichar_isgraph(character))
        return code_fail(lexer->error, span, "unexpected invisible character U+%04X", character);
    return code_fail(lexer->error, span, "unexpected '%.*s'%s", length, lexer->at, hint);
}

static bool lex_symbol(Lexer *lexer, Token *token) {
    size_t length = 0;
    if (*lexer->at == '%') {
        size_t inside = strcspn(lexer->at + 1, "% \n");
        if (lexer->at[inside + 1] == '%') length = inside + 2;
    }
    for (const char *const *symbol = symbols; *symbol && !length; symbol++)
        if (**symbol == *lexer->at && strncmp(lexer->at, *symbol, strlen(*symbol)) == 0)
            length = strlen(*symbol);
    if (!length) return refuse_character(lexer);
    token->kind = TOKEN_SYMBOL;
    g_string_append_len(lexer->text, lexer->at, (gssize)length);
    if (strcmp(lexer->text->str, "**") == 0) g_string_assign(lexer->text, "^");
    lexer->at += length;
    return true;
}

static void skip_blanks(Lexer *lexer) {
    while (*lexer->at != '\n' && g_unichar_isspace(g_utf8_get_char(lexer->at)))
        lexer->at = g_utf8_next_char(lexer->at);
    if (*lexer->at == '#') lexer->at += strcspn(lexer->at, "\n");
}

static bool lex_token(Lexer *lexer, Token *token) {
    const char *at = lexer->at;
    if (!*at) return true;
    if (g_ascii_isdigit(*at) || (*at == '.' && g_ascii_isdigit(at[1]))) return lex_number(lexer, token);
    if (strchr("\"'`", *at)) return lex_quoted(lexer, token);
    if (*at == '\n') {
        token->kind = TOKEN_NEWLINE;
        lexer->at++;
    } else if (*at != '_' && is_name_character(at)) {
        lex_name(lexer, token);
    } else {
        return lex_symbol(lexer, token);
    }
    return true;
}

GArray *lex_code(const Code *code, CodeError *error) {
    g_autoptr(GString) text = g_string_new("");
    g_autoptr(GArray) tokens = g_array_new(FALSE, FALSE, sizeof(Token));
    Lexer lexer = {code, code->text, text, error};
    const char *invalid;
    if (!g_utf8_validate(code->text, -1, &invalid)) {
        code_fail(error, span_at(&lexer, invalid, 1), "the code is not valid UTF-8");
        return NULL;
    }
    for (;;) {
        skip_blanks(&lexer);
        const char *start = lexer.at;
        Token token = {TOKEN_END};
        g_string_truncate(text, 0);
        if (!lex_token(&lexer, &token)) return NULL;
        token.text = program_intern(code->program, text->str);
        token.span = span_at(&lexer, start, (size_t)(lexer.at - start));
        g_array_append_val(tokens, token);
        if (token.kind == TOKEN_END) return g_steal_pointer(&tokens);
    }
}
