/* The C library: samplers and their diagnostics. */
#include "estimators/diagnostics/convergence.h"
#include "estimators/diagnostics/precision.h"
#include "estimators/mcmc/adaptive.h"
#include "estimators/mcmc/metropolis.h"
#include "estimators/mcmc/nuts.h"
#include "estimators/mcmc/slice.h"
#include "estimators/public/task.h"

enum { METROPOLIS, ADAPTIVE_METROPOLIS, SLICE_SAMPLER, NUTS };

/* With the defaults of the language. */
static MarkovKernel *kernel_new(Task *task, int sampler, Shape shape) {
    switch (sampler) {
    case METROPOLIS: return lockstep_walk_new(task->arena, &task->lanes, shape);
    case ADAPTIVE_METROPOLIS: return adaptive_metropolis_new(task->arena, &task->lanes, shape, ADAPT_ALWAYS);
    case SLICE_SAMPLER: return slice_new(task->arena, &task->lanes, shape, 1000);
    default: return nuts_new(task->arena, &task->lanes, (NutsOptions){shape, .acceptance = 0.8, .depth = 10});
    }
}

BuffonStatus buffon_mcmc(Buffon *buffon, const char *sampler, BuffonCallback log_density, const double *init,
                         const double *scale, size_t dimension, size_t iterations, size_t burn_in,
                         double *draws, double *acceptance) {
    static const char *const samplers[] = {"metropolis", "adaptive_metropolis", "slice_sampler", "nuts",
                                           NULL};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (!task_choice(&task, "sampler", sampler, samplers, &choice) ||
        !task_count(&task, "dimension", dimension, 1) || !task_count(&task, "burn_in", burn_in, 0) ||
        !task_count(&task, "iterations", iterations, burn_in + 1) ||
        !task_finite(&task, "init", init, dimension))
        return task_end(&task);
    const Shape shape = shape_from_sd(task.arena, &task.lanes, dimension, scale ? scale : &(double){1},
                                      scale ? dimension : 1, "scale");
    if (!task.lanes.active) return task_end(&task);
    Target target = {dimension, callback_as_function(&log_density)};
    Chain *chain = chain_new(task.arena, &task.lanes, &target, init);
    MarkovKernel *kernel = kernel_new(&task, choice, shape);
    chain_run(chain, kernel, &task.lanes, task.arena,
              &(Schedule){iterations, burn_in, 1, .columns = dimension}, draws);
    if (acceptance)
        *acceptance =
            choice == NUTS ? nuts_summary(kernel, &task.lanes, 0).acceptance : chain_acceptance(chain, 0);
    return task_end(&task);
}

enum { ESS, BULK_ESS, TAIL_ESS, MCSE, RHAT, ESJD };

static double diagnose(int diagnostic, Draws draws) {
    switch (diagnostic) {
    case ESS: return effective_sample_size(draws, ESS_MEAN);
    case BULK_ESS: return effective_sample_size(draws, ESS_BULK);
    case TAIL_ESS: return effective_sample_size(draws, ESS_TAIL);
    case MCSE: return mean_standard_error(draws, MCSE_ESS);
    case RHAT: return potential_scale_reduction(draws, RHAT_RANK);
    default: return mean_squared_jump(draws);
    }
}

BuffonStatus buffon_diagnostic(Buffon *buffon, const char *diagnostic, const double *draws, size_t length,
                               size_t chains, double *value) {
    static const char *const diagnostics[] = {"ess", "ess_bulk", "ess_tail", "mcse", "rhat", "esjd", NULL};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (task_choice(&task, "diagnostic", diagnostic, diagnostics, &choice) &&
        task_count(&task, "length", length, 1) && task_count(&task, "chains", chains, 1))
        *value = diagnose(choice, (Draws){draws, length, chains, task.arena, buffon->kernels});
    return task_end(&task);
}
