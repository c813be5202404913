/* What the tests share: reading samples and options, and building R's "htest" lists. */
#pragma once

#include "estimators/inference/hypothesis.h"
#include "harness/language/builtin.h"

/* ---- Arguments: each fails the call and gives false or NULL ---- */

bool arg_alternative(Call *call, size_t position, Alternative *alternative);
bool arg_exactness(Call *call, size_t position, Exactness *exactness);

/* The numbers of a uniform value that are not missing. */
Observations present_numbers(Call *call, const Value *value);
/* Replaces two uniform vectors by their elements at the positions where neither is missing. */
bool keep_complete_pairs(Call *call, Value **x, Value **y);

/* The samples of a grouped response, in the order of the levels, without empty ones. */
typedef struct {
    Value **samples;
    const char **labels; /* NULL when the samples were not given by a formula */
    size_t count;
    bool by_lane; /* a wide call met groups that differ between lanes, and should return call_by_lane */
} Groups;

/* From response ~ group; response ~ 1 gives one sample without a label. */
bool formula_groups(Call *call, const Value *formula, Value *data, Groups *groups);
/* From arguments 0 and 1, which are x and an optional y, or a formula and its data. */
bool arg_one_or_two_samples(Call *call, size_t data_position, Groups *groups);
/* The first sample less the second, at the call's width. */
Value *paired_differences(Call *call, const Groups *groups);
/* Each group's present_numbers. */
Observations *present_groups(Call *call, const Groups *groups);

/* ---- Results ---- */

/* Gives a value that the caller has just made as many names as it has elements. */
Value *with_names(Call *call, Value *value, const char *const *names);
#define WITH_NAMES(call, value, ...) with_names(call, value, (const char *const[]){__VA_ARGS__})
Value *new_named(Call *call, const char *name, double number);
Value *new_alternative(Call *call, Alternative alternative);
/* Classes the list, and passes on the verdict's warning. The verdict may be NULL. */
Value *as_htest(Call *call, Value *list, const Verdict *verdict);
/* The result of a test that has only a chi-square statistic. */
Value *new_chi_square_htest(Call *call, const char *statistic, const char *method, const Verdict *verdict);
/* The whole of such a test whose parameters are x, g and data: a list of samples, a vector and its groups, or
 * a formula. */
Value *test_many_samples(Call *call,
                         Status (*test)(const Observations *groups, size_t count, Verdict *verdict),
                         const char *statistic, const char *method);
