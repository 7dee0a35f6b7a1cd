/* Goes down the ranking of primer pairs for one target until a pair has no other product.
 *
 * Pairs come from a heap with one entry for each forward primer, and a primer's sites are looked
 * up when it is first needed. An off-target product shows where a similar stretch of genome lies.
 * That place is kept as a witness: every candidate is compared with it directly, and pairs that
 * would amplify it too are passed over with no search. */
#include <math.h>

#include "primers.h"
#include "rows.h"
#include "sites.h"
#include "sort.h"

enum { WITNESSES = 64 };

typedef struct {
    uint64_t start, witnesses; /* a bit for each witness at which it binds */
    double tm;
    uint32_t penalty, listed;
    uint8_t length;
    bool dead;
} candidate;

typedef struct {
    ktst_primers primers;
    candidate *ranked;
    ktst_sites **sites; /* for each rank, NULL or the sites in each index */
} side;

struct ktst_design {
    ktst_job *job;
    const ktst_assay *assay;
    ktst_progress *progress;
    ktst_binder *binders;
    side sides[2];
    ktst_pair *heap; /* the pair's penalty; forward rank << 32 | reverse rank */
    size_t open, witness_count;
    uint32_t last[2];
};

static void rank_side(ktst_design *design, ktst_picker *picker, unsigned which) {
    const ktst_limits *limits = &design->assay->limits;
    ktst_span span = design->assay->sides[which];
    side *own = design->sides + which;
    uint64_t *counts = design->progress->primers[which], in_gap = 0;
    ktst_pick(picker, (ktst_stretch){span.start, span.end, span.end},
              which ? KTST_MINUS : KTST_PLUS, &own->primers, counts);
    for (uint64_t length = limits->least_length; length <= limits->most_length; length++)
        in_gap += KTST_MAX(span.end - span.start + 1, length) - length;
    for (unsigned filter = 0; filter < KTST_FILTERS; filter++) in_gap -= counts[filter];
    counts[KTST_IN_GAP] = in_gap;

    size_t count = own->primers.count;
    uint64_t *order = KTST_NEW(design->job, uint64_t, count);
    for (size_t i = 0; i < count; i++) order[i] = (uint64_t)own->primers.at[i].penalty << 32 | i;
    ktst_sort_words(design->job, order, count, &(ktst_words){0});
    own->ranked = KTST_NEW(design->job, candidate, count);
    own->sites = KTST_ZEROS(design->job, ktst_sites *, count);
    for (size_t rank = 0; rank < count; rank++) {
        const ktst_primer *primer = own->primers.at + (uint32_t)order[rank];
        own->ranked[rank] =
            (candidate){primer->start,  0,    primer->tm, primer->penalty, (uint32_t)order[rank],
                        primer->length, false};
    }
}

static ktst_design *start_design(ktst_job *job, const ktst_assay *assay, ktst_progress *progress) {
    ktst_design *design = KTST_ZEROS(job, ktst_design, 1);
    *design = (ktst_design){job, assay, progress,
                            .binders = KTST_NEW(job, ktst_binder, assay->index_count)};
    *progress = (ktst_progress){0};
    for (size_t i = 0; i < assay->index_count; i++)
        design->binders[i] = ktst_binder_for(job, assay->indexes[i], &assay->binding);
    ktst_picker *picker = ktst_picker_new(job, assay->indexes[0], &assay->limits,
                                          (ktst_tracks){.variants = assay->variants});
    rank_side(design, picker, 0);
    rank_side(design, picker, 1);
    const side *left = design->sides, *right = left + 1;
    design->open = right->primers.count ? left->primers.count : 0;
    design->heap = KTST_NEW(job, ktst_pair, design->open);
    for (uint64_t rank = 0; rank < design->open; rank++)
        design->heap[rank] =
            (ktst_pair){left->ranked[rank].penalty + right->ranked->penalty, rank << 32};
    return design;
}

ktst_status ktst_design_start(ktst_job *job, const ktst_assay *assay, ktst_progress *progress,
                              ktst_design **design) {
    KTST_GUARD(job, *design = start_design(job, assay, progress));
}

/* Lays one side of the target on another place: position p goes to `origin + p`, or when
 * `flipped`, to `origin - p` on the other strand. */
typedef struct {
    const ktst_binder *binder;
    unsigned side;
    bool flipped;
    uint64_t origin, record;
} image;

static image image_of(const ktst_binder *binder, unsigned which, const candidate *primer,
                      ktst_span site, bool minus) {
    bool flipped = minus != which;
    uint64_t origin = flipped ? site.end + primer->start : site.start - primer->start;
    return (image){binder, which, flipped, origin,
                   ktst_segment_at(binder->index, site.start)->record};
}

static ktst_span site_in(image place, const candidate *primer) {
    uint64_t start = place.flipped ? place.origin - primer->start - primer->length
                                   : place.origin + primer->start;
    return (ktst_span){start, start + primer->length};
}

/* Running sums of the side's mismatches with its image. A base that is unknown, or in another
 * record, counts for more than any limit. */
static uint32_t *mismatch_sums(const ktst_design *design, image place) {
    const ktst_index *genome = design->assay->indexes[0], *other = place.binder->index;
    ktst_span span = design->assay->sides[place.side];
    uint32_t *sums = KTST_ZEROS(design->job, uint32_t, span.end - span.start + 1);
    for (uint64_t i = 0, position = span.start; position < span.end; i++, position++) {
        uint64_t there = place.flipped ? place.origin - position - 1 : place.origin + position;
        sums[i + 1] = sums[i] + KTST_MAX_ERRORS + 1;
        if (ktst_is_known(other, there, 1) && ktst_segment_at(other, there)->record == place.record)
            sums[i + 1] = sums[i] + (ktst_symbol(genome, position) !=
                                     (ktst_symbol(other, there) ^ 3u * place.flipped));
    }
    return sums;
}

KTST_INLINE bool binds(const ktst_assay *assay, unsigned which, const uint32_t *sums,
                       const candidate *primer) {
    const ktst_binding *binding = &assay->binding;
    const uint32_t *first = sums + (primer->start - assay->sides[which].start);
    unsigned end = KTST_MIN(binding->end_length, primer->length);
    const uint32_t *tip = which ? first : first + primer->length - end;
    return (first[primer->length] - *first <= binding->mismatches) &
           (tip[end] - *tip <= binding->end_mismatches);
}

/* Rules out the primers of one side that make a product with themselves at two images. */
static void witness_alone(ktst_design *design, image plus, image minus) {
    side *own = design->sides + plus.side;
    uint32_t *sums[2] = {mismatch_sums(design, plus), mismatch_sums(design, minus)};
    for (candidate *primer = own->ranked; primer < own->ranked + own->primers.count; primer++) {
        if (!binds(design->assay, plus.side, sums[0], primer)) continue;
        if (!binds(design->assay, plus.side, sums[1], primer)) continue;
        ktst_span starts = ktst_partner_starts(plus.binder, site_in(plus, primer), primer->length);
        uint64_t start = site_in(minus, primer).start;
        primer->dead |= starts.start <= start && start < starts.end;
    }
    ktst_release(design->job, sums[0]);
    ktst_release(design->job, sums[1]);
}

/* Marks the primers that bind at the images, if every pair of them would make a product. */
static void witness_pair(ktst_design *design, image plus, image minus) {
    const ktst_assay *assay = design->assay;
    int64_t longer = (int64_t)(minus.origin - plus.origin);
    if ((int64_t)assay->least_product + longer < (int64_t)assay->limits.most_length ||
        (int64_t)assay->most_product + longer > (int64_t)assay->binding.max_size)
        return;
    unsigned bit = design->witness_count++ % WITNESSES;
    const image places[2] = {plus, minus};
    for (const image *place = places; place < places + 2; place++) {
        side *own = design->sides + place->side;
        uint32_t *sums = mismatch_sums(design, *place);
        for (candidate *primer = own->ranked; primer < own->ranked + own->primers.count; primer++) {
            primer->witnesses &= ~(UINT64_C(1) << bit);
            primer->witnesses |= (uint64_t)binds(assay, place->side, sums, primer) << bit;
        }
        ktst_release(design->job, sums);
    }
}

/* Whether the last pair's primers `left` and `right` make an unintended product in an index. */
static bool misfires(ktst_design *design, size_t index, unsigned left, unsigned right) {
    const ktst_binder *binder = design->binders + index;
    const candidate *first = design->sides[left].ranked + design->last[left];
    const candidate *second = design->sides[right].ranked + design->last[right];
    const ktst_sites *plus = design->sides[left].sites[design->last[left]] + index;
    const ktst_sites *minus = design->sides[right].sites[design->last[right]] + index;
    ktst_span partners = {0, 0};
    for (size_t site = 0; site < plus->on[0].count; site++) {
        ktst_span from = ktst_site_span(plus, false, site);
        ktst_next_partners(binder, from, minus, &partners);
        for (uint64_t partner = partners.start; partner < partners.end; partner++) {
            ktst_span to = ktst_site_span(minus, true, partner);
            if (!index && left < right && from.start == first->start && to.start == second->start)
                continue;
            (left == right ? witness_alone
                           : witness_pair)(design, image_of(binder, left, first, from, false),
                                           image_of(binder, right, second, to, true));
            ++*(index ? &design->progress->in_background : &design->progress->off_target);
            return true;
        }
    }
    return false;
}

/* Looks up the sites of a primer of the last pair, and returns whether it can still serve. */
static bool search_primer(ktst_design *design, unsigned which) {
    const ktst_assay *assay = design->assay;
    candidate *primer = design->sides[which].ranked + design->last[which];
    ktst_sites **sites = design->sides[which].sites + design->last[which];
    if (*sites) return true;
    if (design->progress->effort == assay->effort) {
        design->progress->out_of_effort = true;
        design->open = 0;
        return false;
    }
    design->progress->effort++;
    char letters[KTST_MAX_PRIMER];
    for (unsigned i = 0; i < primer->length; i++) {
        uint64_t position = primer->start + (which ? primer->length - 1 - i : i);
        letters[i] = "ACGT"[ktst_symbol(assay->indexes[0], position) ^ 3 * which];
    }
    *sites = KTST_ZEROS(design->job, ktst_sites, assay->index_count);
    for (size_t i = 0; i < assay->index_count && !primer->dead; i++) {
        bool listed = ktst_find_sites(design->binders + i, letters, primer->length,
                                      assay->binding.tuning.held_hits, *sites + i);
        design->progress->crowded += !listed;
        if (!listed || misfires(design, i, which, which)) primer->dead = true;
    }
    return !primer->dead;
}

static bool is_specific(ktst_design *design) {
    if (!search_primer(design, 0) || !search_primer(design, 1)) return false;
    for (size_t i = 0; i < design->assay->index_count; i++)
        if (misfires(design, i, 0, 1) || misfires(design, i, 1, 0)) return false;
    return true;
}

/* The first rank from `from` of a reverse primer that is worth trying with a forward one. */
static size_t next_partner(ktst_design *design, const candidate *forward, size_t from) {
    const ktst_assay *assay = design->assay;
    const side *right = design->sides + 1;
    const uint64_t shortest_end = forward->start + assay->least_product;
    const uint64_t spread = assay->most_product - assay->least_product;
    uint64_t wrong_size = 0, tm_difference = 0, witnessed = 0;
    if (forward->dead) return right->primers.count;
    for (; from < right->primers.count; from++) {
        const candidate *reverse = right->ranked + from;
        bool fits = (reverse->start + reverse->length - shortest_end <= spread) &
                    (reverse->start >= forward->start + forward->length);
        bool close = fabs(forward->tm - reverse->tm) <= assay->max_tm_difference;
        bool seen = forward->witnesses & reverse->witnesses;
        if (KTST_RARE(fits & close & !seen & !reverse->dead)) break;
        wrong_size += !fits;
        tm_difference += fits & !close;
        witnessed += fits & close & seen;
    }
    design->progress->wrong_size += wrong_size;
    design->progress->tm_difference += tm_difference;
    design->progress->witnessed += witnessed;
    return from;
}

/* Takes the best pair left off the heap into `last`. */
static bool next_pair(ktst_design *design) {
    const side *left = design->sides, *right = left + 1;
    while (design->open) {
        ktst_poll(design->job);
        ktst_pair *top = design->heap;
        design->last[0] = (uint32_t)(top->value >> 32);
        design->last[1] = (uint32_t)top->value;
        size_t rank = next_partner(design, left->ranked + design->last[0], design->last[1]);
        bool taken = rank == design->last[1];
        rank += taken;
        if (rank < right->primers.count)
            *top = (ktst_pair){left->ranked[design->last[0]].penalty + right->ranked[rank].penalty,
                               (uint64_t)design->last[0] << 32 | rank};
        else *top = design->heap[--design->open];
        ktst_heap_sink(design->heap, design->open);
        if (taken) return true;
    }
    return false;
}

static void find_pair(ktst_design *design) {
    ktst_progress *progress = design->progress;
    progress->found = false;
    while (!progress->found && next_pair(design)) progress->found = is_specific(design);
    for (unsigned which = 0; progress->found && which < 2; which++) {
        const side *own = design->sides + which;
        progress->pair[which] = own->primers.at[own->ranked[design->last[which]].listed];
    }
}

ktst_status ktst_design_next(ktst_job *job, ktst_design *design) {
    KTST_GUARD(job, find_pair(design));
}

void ktst_design_reject(ktst_design *design, unsigned which) {
    design->sides[which].ranked[design->last[which]].dead = true;
}
