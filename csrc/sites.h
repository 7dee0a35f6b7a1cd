/* Where a primer binds, and which sites make a product. */
#ifndef KTST_SITES_H
#define KTST_SITES_H

#include "finder.h"

/* Sorted hits, for the plus strand and for the minus strand. */
typedef struct {
    uint64_t length;
    ktst_words on[2];
} ktst_sites;

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    ktst_binding binding;
    ktst_finder *finder;
    ktst_words hits;
} ktst_binder;

ktst_binder ktst_binder_for(ktst_job *job, const ktst_index *index, const ktst_binding *binding);

/* Replaces `sites` with all the primer's. False if its matches pass the limit. */
bool ktst_find_sites(ktst_binder *binder, const char *letters, size_t length, uint64_t limit,
                     ktst_sites *sites);

/* The starts at which a minus site of `length` makes a product with a plus site. */
KTST_INLINE ktst_span ktst_partner_starts(const ktst_binder *binder, ktst_span plus,
                                          uint64_t length) {
    uint64_t record = ktst_segment_at(binder->index, plus.start)->record;
    uint64_t last_end =
        KTST_MIN(binder->index->records[record + 1].start, plus.start + binder->binding.max_size);
    uint64_t first_end = KTST_MAX(plus.end, plus.start + length);
    return (ktst_span){first_end - length, KTST_MAX(last_end + 1, first_end) - length};
}

/* Moves `*partners` on to the minus sites of `right` that make a product with a plus site. Start
 * it at zeros, and give one primer's plus sites in order. */
KTST_INLINE void ktst_next_partners(const ktst_binder *binder, ktst_span plus,
                                    const ktst_sites *right, ktst_span *partners) {
    const ktst_words *minus = right->on + 1;
    ktst_span starts = ktst_partner_starts(binder, plus, right->length);
    while (partners->start < minus->count &&
           ktst_hit_start(minus->at[partners->start]) < starts.start)
        partners->start++;
    partners->end = KTST_MAX(partners->end, partners->start);
    while (partners->end < minus->count && ktst_hit_start(minus->at[partners->end]) < starts.end)
        partners->end++;
}

KTST_INLINE ktst_span ktst_site_span(const ktst_sites *sites, bool minus, size_t which) {
    uint64_t start = ktst_hit_start(sites->on[minus].at[which]);
    return (ktst_span){start, start + sites->length};
}

#endif
