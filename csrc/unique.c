/* A string is unique when it is longer than every other match of its start, on either strand.
 *
 * On the forward strand that is the larger branch value beside the position's own leaf. For the
 * other strand, the reverse complement that starts at each end is looked up: if it matches m
 * symbols, every string of at most m symbols with that end occurs on the other strand too. So a
 * region costs only its own lookups, and nothing is held for the whole genome.
 *
 * A batch of lookups does its binary searches in step, which lets their cache misses overlap. */
#include "unique.h"

#include "rows.h"

enum { BATCH = 256, STRETCH = 8192 };

typedef struct {
    uint64_t key, low, high, probed;
    uint32_t offset; /* in the batch */
    uint16_t length, best;
} lookup;

KTST_INLINE uint64_t strand_word(const ktst_index *index, uint64_t anchor, unsigned offset,
                                 bool minus) {
    return minus ? ktst_word_before(index, anchor - offset) : ktst_word(index, anchor + offset);
}

/* Compares with the probed leaf and halves the range. Returns whether the search goes on. */
KTST_INLINE bool step(const ktst_index *index, lookup *search, uint64_t anchor, bool minus) {
    uint64_t middle = (search->low + search->high) / 2;
    uint64_t own = search->key, other = ktst_word(index, search->probed);
    unsigned length = ktst_leaf_length(index, search->probed);
    unsigned limit = KTST_MIN(length, search->length), shared = ktst_words_share(index, own, other);
    if (KTST_RARE(limit > index->per_word && own == other && (minus || search->probed != anchor))) {
        while (own == other && shared < limit) {
            own = strand_word(index, anchor, shared, minus);
            other = ktst_word(index, search->probed + shared);
            shared += ktst_words_share(index, own, other);
        }
    }
    bool above = (shared >= limit) | (own > other), itself = !minus && search->probed == anchor;
    shared = KTST_MIN(shared, limit);
    if (!minus) {
        unsigned next = middle + 1 < index->leaf_count ? index->branches[middle + 1] : 0;
        unsigned beside = KTST_MAX(index->branches[middle], next);
        shared = itself ? beside : shared;
    }
    search->best = (uint16_t)KTST_MAX(search->best, shared);
    search->low = above ? middle + 1 : search->low;
    search->high = above ? search->high : middle;
    return (search->low < search->high) & (shared < search->length) & !itself;
}

/* For `count` anchors from `first`, the longest match of the string that starts there on the plus
 * strand, other than itself; or of the one that the minus strand reads back from there. */
KTST_INLINE void match_batch(const ktst_index *index, const ktst_segment *segment, uint64_t first,
                             size_t count, bool minus, uint8_t *longest) {
    lookup searches[BATCH];
    for (size_t i = 0; i < count; i++) {
        uint64_t length = minus ? first + i - segment->start : segment->end - first - i;
        length = KTST_MIN(length, index->depth);
        uint64_t key = strand_word(index, first + i, 0, minus) & ktst_head_mask(index, length);
        searches[i] = (lookup){key, .offset = (uint32_t)i, .length = (uint16_t)length};
        __builtin_prefetch(ktst_lookup_at(index, ktst_lookup_code(index, key)));
    }
    for (lookup *search = searches; search < searches + count; search++) {
        ktst_node node = ktst_lookup(index, search->key, index->prefix);
        /* An absent string's nearest neighbours may lie just outside its prefix. */
        search->low = node.first - (minus && node.first);
        search->high = node.last + (minus && node.last < index->leaf_count);
        __builtin_prefetch(ktst_leaf_at(index, (search->low + search->high) / 2));
    }
    while (count) {
        for (lookup *search = searches; search < searches + count; search++) {
            uint64_t middle = (search->low + search->high) / 2;
            search->probed = ktst_leaf(index, middle);
            ktst_prefetch_word(index, search->probed);
            if (!minus) __builtin_prefetch(index->branches + middle);
        }
        size_t going = 0;
        for (size_t i = 0; i < count; i++) {
            lookup search = searches[i];
            bool goes_on = step(index, &search, first + search.offset, minus);
            __builtin_prefetch(ktst_leaf_at(index, (search.low + search.high) / 2));
            longest[search.offset] = (uint8_t)search.best;
            searches[going] = search;
            going += goes_on;
        }
        count = going;
    }
}

KTST_INLINE void unique_stretch_body(const ktst_index *shared, const ktst_segment *segment,
                                     uint64_t from, size_t count, uint8_t *lengths) {
    const ktst_index copy = *shared, *index = &copy; /* the stores below cannot alias a copy */
    uint8_t backwards[STRETCH + KTST_MAX_DEPTH];     /* [i] is for the end at from + i + 1 */
    size_t ends = index->alphabet == KTST_DNA ? count + index->depth - 1 : 0;
    ends = KTST_MIN(ends, segment->end - from);
    for (size_t i = 0; i < count; i += BATCH)
        match_batch(index, segment, from + i, KTST_MIN(count - i, BATCH), false, lengths + i);
    for (size_t i = 0; i < ends; i += BATCH)
        match_batch(index, segment, from + i + 1, KTST_MIN(ends - i, BATCH), true, backwards + i);

    for (size_t start = 0, end = 0; start < count; start++) {
        end = KTST_MAX(end, start);
        while (end < ends && backwards[end] > end - start) end++;
        uint64_t repeated = KTST_MAX(lengths[start], end - start);
        uint64_t available = KTST_MIN(segment->end - from - start, index->depth);
        lengths[start] = repeated < available ? (uint8_t)(repeated + 1) : 0;
    }
}

KTST_TWO_PATHS(unique_stretch, index->vector,
               (const ktst_index *index, const ktst_segment *segment, uint64_t from, size_t count,
                uint8_t *lengths),
               (index, segment, from, count, lengths))

void ktst_unique_lengths(ktst_job *job, const ktst_index *index, uint64_t from, uint64_t to,
                         uint8_t *lengths) {
    memset(lengths, 0, to - from);
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(index, &piece, to));) {
        for (uint64_t start = piece.start; start < piece.end; start += STRETCH) {
            ktst_poll(job);
            unique_stretch(index, segment, start, KTST_MIN(piece.end - start, STRETCH),
                           lengths + (start - from));
        }
    }
}

ktst_status ktst_unique(ktst_job *job, const ktst_index *index, uint64_t from, uint64_t to,
                        uint8_t *lengths) {
    KTST_GUARD(job, ktst_unique_lengths(job, index, from, to, lengths));
}

static void write_runs(ktst_job *job, const ktst_index *index, uint64_t record, uint64_t from,
                       uint64_t to, const uint8_t *lengths, uint64_t *open, uint8_t *value,
                       bool finish) {
    for (uint64_t position = from; position < to + finish; position++) {
        if (position < to && lengths[position - from] == *value) continue;
        if (position > *open) {
            char *out = ktst_start_row_in(job, 0, index, record, *open, position);
            ktst_end_row(job, 0, ktst_put_number(out, *value));
        }
        *open = position;
        if (position < to) *value = lengths[position - from];
    }
}

ktst_status ktst_bedgraph(ktst_job *job, const ktst_index *index, uint64_t record, uint64_t from,
                          uint64_t to, const uint8_t *lengths, uint64_t *open, uint8_t *value,
                          bool finish) {
    KTST_GUARD(job, write_runs(job, index, record, from, to, lengths, open, value, finish));
}
