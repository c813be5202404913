#include "harness/language/narrowing.h"

#include "harness/language/machine.h"
#include "harness/language/syntax.h"

void narrowing_watch(Interpreter *in) {
    if (in->narrow_sites) g_hash_table_unref(in->narrow_sites);
    in->narrow_sites = g_hash_table_new_full(NULL, NULL, NULL, g_free);
}

void narrowing_note(Interpreter *in, const Node *node, const char *function, int64_t start) {
    NarrowSite *site = g_hash_table_lookup(in->narrow_sites, node);
    if (!site) {
        site = g_memdup2(&(NarrowSite){node->code, node->span, function}, sizeof(NarrowSite));
        g_hash_table_insert(in->narrow_sites, (Node *)node, site);
    }
    site->seconds += (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
}

static int costlier_first(const void *a, const void *b) {
    double x = ((const NarrowSite *)a)->seconds, y = ((const NarrowSite *)b)->seconds;
    return (x < y) - (x > y);
}

NarrowSite *narrowing_sites(const Interpreter *in, size_t *count) {
    g_autoptr(GList) seen = in->narrow_sites ? g_hash_table_get_values(in->narrow_sites) : NULL;
    NarrowSite *sites = g_new(NarrowSite, g_list_length(seen) + 1);
    *count = 0;
    for (GList *site = seen; site; site = site->next) sites[(*count)++] = *(NarrowSite *)site->data;
    qsort(sites, *count, sizeof(NarrowSite), costlier_first);
    return sites;
}
