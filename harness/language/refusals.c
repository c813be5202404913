#include "harness/language/refusals.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
    const char *names; /* separated by spaces */
    const char *reason;
} Refusal;

static const Refusal refusals[] = {
    {"set.seed RNGkind RNGversion .Random.seed",
     "each replicate has its own stream, derived from the study's \"seed\"; remove this line"},
    {"library require requireNamespace install.packages attach detach",
     "there are no packages; `buffon help` lists the functions, and a \"command\" method can run R itself"},
    {"source sys.source", "list files of code under the study's \"source\" key"},
    {"read.csv read.csv2 read.table read.delim readRDS readLines readline scan load data file url",
     "code cannot read files; name a CSV file under the study's \"data\" key"},
    {"write write.csv write.csv2 write.table writeLines saveRDS save sink dput",
     "code cannot write files; `buffon results` and `buffon export` give the results as CSV"},
    {"setwd getwd file.path file.exists file.remove list.files dir.create unlink tempfile download.file",
     "code cannot touch files or the network"},
    {"system system2 shell pipe Sys.getenv Sys.setenv .Call .C .Fortran dyn.load",
     "code cannot reach outside the study; use a \"command\" method or \"plugins\", with --trust"},
    {"plot lines points abline curve barplot boxplot legend par pairs image contour qqline matplot ggplot "
     "png pdf dev.off",
     "code does not draw; describe plots under the study's \"figures\" key"},
    {"Sys.time Sys.Date date proc.time system.time Sys.sleep",
     "results must not depend on the clock; `buffon plan` and the report give timings"},
    {"mclapply parLapply parSapply makeCluster detectCores foreach",
     "replicates already run in parallel (see --threads); use lapply or for"},
    {"txtProgressBar setTxtProgressBar flush.console", "`buffon run` shows its own progress"},
    {"str View browser debug traceback", "use `buffon replay` or `buffon eval` to look at values"},
    {"eval evalq parse quote bquote substitute deparse expression call match.call sys.call sys.function "
     "body formals Recall",
     "code is not data here; pass a function instead"},
    {"assign get get0 mget exists rm ls environment new.env globalenv parent.frame emptyenv list2env",
     "variables are reached by name only; keep such values in a list, or assign with <<-"},
    {"UseMethod NextMethod setClass setGeneric setMethod setRefClass new",
     "there is no method dispatch; call a plain function, and test the class with inherits"},
    {"on.exit withCallingHandlers signalCondition invokeRestart", "use tryCatch"},
    {"options getOption Sys.setlocale gc", "there are no session settings; remove this line"},
    {"q quit", "use stop() to fail a replicate"},
    {"is.integer is.double typeof storage.mode storage.mode<-",
     "integers and doubles are one type; use is.numeric, mode, or x == round(x)"},
    {"complex as.complex Conj polyroot",
     "there are no complex numbers, beyond Re, Im, Mod and Arg of an fft"},
    {"constrOptim", "use optim or optimize"},
    {"update step stepAIC drop1 add1",
     "fit each model with its own formula, which as.formula can build from text"},
    {"fitdistr nls loess lowess smooth.spline glm.nb rlm polr lmer glmer lme gls coxph survfit Surv survreg "
     "arima "
     "TukeyHSD",
     "write its likelihood for optim, or use a \"command\" method that runs R"},
    {"kmeans hclust cutree isoreg factanal cancor", "use a \"command\" method that runs R"},
    {"model.frame model.response terms contrasts contr.sum", "use model.matrix"},
    {"raw as.raw charToRaw rawToChar intToBits", "there are no raw vectors; use utf8ToInt or bitwAnd"},
    {"as.Date as.POSIXct as.POSIXlt strftime strptime difftime", "there are no dates; count days as numbers"},
    {"regexpr gregexpr regexec regmatches", "use grepl, sub, gsub, strsplit or substr"},
    {"format formatC prettyNum", "use sprintf, or paste with round"},
    {"ts as.ts window lag", "there are no time series objects; use a plain vector, with diff or embed"},
    {"ftable", "use table, tapply or marginSums"},
    {"reshape", "build the columns with rep and unlist"},
    {"spline splinefun", "use approx or approxfun"},
    {"runmed convolve ksmooth", "use filter, or apply over embed"},
    {"qqnorm qqplot", "compare sort(x) with qnorm(ppoints(length(x)))"},
    {"jitter", "add runif noise"},
    {"zapsmall", "use round"},
};

static bool is_listed(const char *names, const char *name) {
    size_t length = strlen(name);
    for (const char *at = names; *at; at += *at == ' ') {
        size_t word = strcspn(at, " ");
        if (word == length && strncmp(at, name, length) == 0) return true;
        at += word;
    }
    return false;
}

const char *refusal_reason(const char *name) {
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++)
        if (is_listed(refusals[i].names, name)) return refusals[i].reason;
    return NULL;
}
