/* A site is a hit whose 3' end is close enough. A palindrome has a site on each strand. */
#include "sites.h"

ktst_binder ktst_binder_for(ktst_job *job, const ktst_index *index, const ktst_binding *binding) {
    ktst_finder *finder = ktst_finder_new(job, index, binding->mismatches, binding->tuning.method);
    return (ktst_binder){job, index, *binding, finder, {0}};
}

KTST_INLINE void keep_bound_body(ktst_binder *binder, const ktst_pattern *patterns,
                                 ktst_sites *sites) {
    const ktst_binding *binding = &binder->binding;
    const size_t end = KTST_MIN(binding->end_length, sites->length);
    for (size_t i = 0; i < binder->hits.count; i++) {
        uint64_t hit = binder->hits.at[i];
        bool minus = ktst_hit_minus(hit);
        size_t from = minus ? 0 : sites->length - end;
        if (ktst_mismatches_in(binder->index, patterns + minus, ktst_hit_start(hit), from,
                               from + end) <= binding->end_mismatches)
            KTST_PUSH(binder->job, sites->on + minus, hit);
    }
}

KTST_TWO_PATHS(keep_bound, binder->index->vector,
               (ktst_binder * binder, const ktst_pattern *patterns, ktst_sites *sites),
               (binder, patterns, sites))

bool ktst_find_sites(ktst_binder *binder, const char *letters, size_t length, uint64_t limit,
                     ktst_sites *sites) {
    ktst_pattern patterns[2];
    for (unsigned minus = 0; minus < 2; minus++)
        patterns[minus] = ktst_pattern_new(binder->job, binder->index, letters, length, minus);
    sites->length = length;
    sites->on[0].count = sites->on[1].count = 0;
    bool complete = ktst_find(binder->finder, patterns, 2, limit, &binder->hits);
    if (complete) keep_bound(binder, patterns, sites);
    for (unsigned minus = 0; minus < 2; minus++)
        ktst_release(binder->job, (void *)patterns[minus].words);
    return complete;
}
