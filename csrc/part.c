/* Sorts one run of a part: the suffixes that start in a range of the text.
 *
 * Suffixes are scattered into buckets by their first symbols. Each is one word:
 *
 *     next 32 bits of symbols | how many of the symbols exist (5) | offset in the run (27)
 *
 * Sorting the words sorts the suffixes as far as those symbols go, with a prefix before its
 * extensions and ties by position. Only ties go back to the text, for 32 more bits. A settled
 * entry holds its branch value in place of the symbols. */
#include "sort.h"
#include "text.h"

enum { OFFSET_BITS = 27, PRESENT_MASK = 31, KEY_BITS = 32, FIRST_IN_BUCKET = 256 };

#define OFFSET_MASK ((UINT64_C(1) << OFFSET_BITS) - 1)

_Static_assert(KTST_MAX_RUN == OFFSET_MASK + 1, "an offset must fit its field");

typedef struct {
    ktst_job *job;
    ktst_index index;
    uint64_t origin;
    ktst_words scratch;
} sorter;

static unsigned bucket_bits(const ktst_index *index) {
    return index->alphabet == KTST_DNA ? 12 : 16;
}

size_t ktst_run_buckets(const ktst_index *index) { return (size_t)1 << bucket_bits(index); }

/* Counts each suffix in its bucket and, given entries, also puts it there. */
KTST_INLINE void distribute(const ktst_index *shared, uint64_t origin, uint64_t from, uint64_t to,
                            uint32_t *cursors, uint64_t *entries) {
    const ktst_index index = *shared; /* a copy, which the stores below cannot alias */
    unsigned head = bucket_bits(&index);
    uint64_t reach = KTST_MIN((head + KEY_BITS) >> index.log_bits, index.depth);
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(&index, &piece, to));) {
        uint64_t present = reach, mask = ktst_head_mask(&index, reach), end = segment->end;
        for (uint64_t position = piece.start; position < piece.end; position++) {
            if (KTST_RARE(end - position < reach)) {
                present = end - position;
                mask = ktst_head_mask(&index, present);
            }
            uint64_t word = __builtin_bswap64(ktst_load(ktst_text_at(&index, position)));
            word = word << (position << index.log_bits & 7) & mask;
            uint32_t place = cursors[word >> (64 - head)]++;
            if (!entries) continue;
            entries[place] = word << head | present << OFFSET_BITS | (position - origin);
            __builtin_prefetch(entries + place + 8, 1);
        }
    }
}

void ktst_run_count(const ktst_index *index, uint64_t from, uint64_t to, uint32_t *counts) {
    distribute(index, from, from, to, counts, NULL);
}

void ktst_run_cursors(const ktst_index *index, uint32_t *counts, size_t slices, uint32_t *starts) {
    size_t buckets = ktst_run_buckets(index);
    uint32_t place = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        starts[bucket] = place;
        for (size_t slice = 0; slice < slices; slice++) {
            uint32_t count = counts[slice * buckets + bucket];
            counts[slice * buckets + bucket] = place;
            place += count;
        }
    }
    starts[buckets] = place;
}

void ktst_run_scatter(const ktst_index *index, uint64_t origin, uint64_t from, uint64_t to,
                      uint32_t *cursors, uint64_t *entries) {
    distribute(index, origin, from, to, cursors, entries);
}

static uint64_t settled(uint64_t entry, uint64_t branch) {
    return branch << KEY_BITS | (entry & OFFSET_MASK);
}

/* Gives tied entries the symbols that follow the `known` ones. */
static void read_on(const sorter *run, uint64_t *entries, size_t count, unsigned known) {
    const ktst_index *index = &run->index;
    unsigned window = KEY_BITS >> index->log_bits;
    for (size_t i = 0; i < count; i++) {
        uint64_t offset = entries[i] & OFFSET_MASK, position = run->origin + offset;
        uint64_t present = KTST_MIN(ktst_leaf_length(index, position) - known, window);
        uint64_t word = ktst_word(index, position + known) & ktst_head_mask(index, present);
        entries[i] = word | present << OFFSET_BITS | offset;
    }
}

KTST_INLINE void prefetch_ties(const sorter *run, const uint64_t *entries, size_t count) {
    for (size_t i = 1; i + 1 < count; i++) {
        uint64_t nearest = KTST_MIN(entries[i] ^ entries[i - 1], entries[i] ^ entries[i + 1]);
        uint64_t offset = entries[i] & (nearest <= OFFSET_MASK ? OFFSET_MASK : 0);
        const uint8_t *text = ktst_text_at(&run->index, run->origin + offset);
        __builtin_prefetch(text + 5, 0, 2);
        __builtin_prefetch(text + 14, 0, 2);
    }
}

/* Sorts entries whose keys follow `known` symbols, and whose presence counts from `counted`. The
 * caller sets the first entry's branch. */
static void settle(sorter *run, uint64_t *entries, size_t count, unsigned known, unsigned counted) {
    const unsigned depth = run->index.depth, log_bits = run->index.log_bits;
    const unsigned reach = known + (KEY_BITS >> log_bits);
    ktst_sort_words(run->job, entries, count, &run->scratch);
    if (!counted && reach < depth) prefetch_ties(run, entries, count);
    uint64_t previous = 0;
    unsigned previous_length = 0;
    for (size_t first = 0, last; first < count; first = last) {
        uint64_t entry = entries[first];
        unsigned length = counted + (entry >> OFFSET_BITS & PRESENT_MASK);
        unsigned branch = known + (ktst_leading_zeros((entry ^ previous) | 1u << 31) >> log_bits);
        last = first + 1;
        while (last < count && (entries[last] ^ entry) <= OFFSET_MASK) last++;
        if (last - first > 1 && length == reach && reach < depth) {
            read_on(run, entries + first, last - first, reach);
            settle(run, entries + first, last - first, reach, reach);
        } else {
            for (size_t i = first + 1; i < last; i++) entries[i] = settled(entries[i], length);
        }
        branch = KTST_MIN(branch, KTST_MIN(length, previous_length));
        entries[first] = settled(entries[first], branch);
        previous = entry;
        previous_length = length;
    }
}

static void sort_buckets(sorter run, uint64_t *entries, const uint32_t *starts, size_t buckets) {
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        size_t count = starts[bucket + 1] - starts[bucket];
        if (!count) continue;
        uint64_t *first = entries + starts[bucket];
        settle(&run, first, count, bucket_bits(&run.index) >> run.index.log_bits, 0);
        *first = settled(*first, FIRST_IN_BUCKET);
    }
}

ktst_status ktst_run_sort(ktst_job *job, const ktst_index *index, uint64_t origin,
                          uint64_t *entries, const uint32_t *starts, size_t buckets) {
    KTST_GUARD(job, sort_buckets((sorter){job, *index, origin, {0}}, entries, starts, buckets));
}

void ktst_run_store(const ktst_index *index, uint64_t origin, const uint64_t *entries, size_t first,
                    size_t last, uint8_t *leaves, uint8_t *branches) {
    const unsigned width = index->width;
    for (size_t i = first; i < last; i++, leaves += width) {
        uint64_t position = origin + (entries[i] & OFFSET_MASK), branch = entries[i] >> KEY_BITS;
        if (KTST_RARE(branch == FIRST_IN_BUCKET)) {
            branch =
                i ? ktst_leaves_share(index, origin + (entries[i - 1] & OFFSET_MASK), position) : 0;
        }
        ktst_store(leaves, position);
        *branches++ = (uint8_t)branch;
    }
}
