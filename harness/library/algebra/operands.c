#include "harness/library/algebra/operands.h"

#include <math.h>

Value *arg_matrix(Call *call, size_t position) {
    Value *x = call->args[position];
    if (!x || !value_is_frame(x)) return arg_numbers(call, position);
    x = BUILTIN(call, "as.matrix", {x});
    if (!x || value_is_numeric(x)) return x;
    return call_fail(call, "every column of '%s' must be numeric", arg_name(call, position));
}

Value *arg_square(Call *call, size_t position) {
    Value *x = arg_matrix(call, position);
    if (!x || (x->length && value_rows(x) == value_columns(x))) return x;
    return call_fail(call, "'%s' must be a square matrix, not %zu by %zu", arg_name(call, position),
                     value_rows(x), value_columns(x));
}

Value *arg_finite_matrix(Call *call, size_t position) {
    Value *x = arg_matrix(call, position);
    if (x && !x->length) return call_fail(call, "'%s' is empty", arg_name(call, position));
    for (size_t k = 0; x && k < x->length; k++)
        if (!isfinite(x->numbers[k]))
            return call_fail(call, "infinite or missing values in '%s'", arg_name(call, position));
    return x;
}

double *transpose_into(double *result, const double *x, size_t rows, size_t columns) {
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < rows; i++) result[i * columns + j] = x[j * rows + i];
    return result;
}

double *new_transposed(Call *call, const double *x, size_t rows, size_t columns) {
    return transpose_into(call_scratch(call, rows * columns, sizeof *x), x, rows, columns);
}
