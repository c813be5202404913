/* The C library: streams and their draws. */
#include "estimators/public/task.h"
#include "estimators/random/laws.h"

#include <stdlib.h>

const char *buffon_version(void) {
    return BUFFON_VERSION;
}

Buffon *buffon_new(uint64_t seed) {
    Buffon *buffon = aligned_alloc(_Alignof(Buffon), sizeof(Buffon));
    if (!buffon) abort();
    *buffon = (Buffon){.seed = seed, .kernels = kernels_select(NULL)};
    buffon_set_replicate(buffon, 1);
    return buffon;
}

void buffon_free(Buffon *buffon) {
    free(buffon);
}

void buffon_set_replicate(Buffon *buffon, uint64_t replicate) {
    streams_seed(&buffon->streams, (StreamKey){{buffon->seed, 0}}, replicate - 1, 1);
}

#define LAW(name)                                                                                            \
    { #name, &law_##name }
static const struct {
    const char *name;
    const Law *law;
} laws[] = {LAW(uniform),
            LAW(normal),
            LAW(lognormal),
            LAW(exponential),
            LAW(gamma),
            LAW(inverse_gamma),
            LAW(weibull),
            LAW(beta),
            LAW(chi_square),
            LAW(t),
            LAW(f),
            LAW(cauchy),
            LAW(logistic),
            LAW(laplace),
            LAW(slash),
            LAW(binomial),
            LAW(poisson),
            LAW(geometric),
            LAW(negative_binomial),
            LAW(hypergeometric),
            LAW(truncated_normal)};

static const Law *find_law(Task *task, const char *name) {
    for (size_t i = 0; i < sizeof laws / sizeof *laws; i++)
        if (!name || strcmp(name, laws[i].name) == 0) return laws[i].law;
    lanes_fail(&task->lanes, 1, "there is no distribution '%s'", name);
    return NULL;
}

static bool check_parameters(Task *task, const Law *law, const double *parameters, size_t count) {
    if (count != law->parameter_count)
        lanes_fail(&task->lanes, 1, "the number of parameters must be %zu", law->parameter_count);
    for (size_t k = 0; k < count && task->lanes.active; k++)
        if (!domain_holds(law->domains[k], parameters[k]))
            lanes_fail(&task->lanes, 1, "parameter %zu must be %s", k + 1, law->domains[k]->description);
    return task->lanes.active && (!law->check_draw || task_status(task, law->check_draw(parameters)));
}

BuffonStatus buffon_draw(Buffon *buffon, const char *distribution, const double *parameters,
                         size_t parameter_count, size_t n, double *draws) {
    Task task;
    task_begin(&task, buffon);
    const Law *law = find_law(&task, distribution);
    if (!law || !check_parameters(&task, law, parameters, parameter_count) || !task_count(&task, "n", n, 0))
        return task_end(&task);
    LawDraws request = {&task.lanes, n, .result = draws, .work = arena_numbers(task.arena, n)};
    for (size_t k = 0; k < parameter_count; k++) request.parameters[k] = (KernelInput){parameters + k, 0};
    law_draw(law, &request);
    return task_end(&task);
}
