/* Unique lengths for much of a DNA genome at once, one prefix range at a time.
 *
 * The other strand's strings that start with a prefix are the forward strings that end with its
 * reverse complement, and the index lists where those are. They are read backwards from there,
 * sorted in the cache, and merged against the prefix's own leaves. A string is one word: its bases
 * after the prefix, and then its length. So this serves depths up to 32. */
#include "sort.h"
#include "text.h"
#include "unique.h"

enum { AHEAD = 24, BATCH = 512, LENGTH_MASK = 63, LEAST_PREFIX = 3, LEAVES_A_PREFIX = 8192 };

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    unsigned prefix;
    ktst_span window;
    uint8_t *lengths;
    ktst_words others, scratch;
} measurer;

unsigned ktst_unique_prefix(const ktst_index *index) {
    if (index->alphabet != KTST_DNA || index->depth > 32 || index->prefix < LEAST_PREFIX) return 0;
    unsigned prefix = LEAST_PREFIX;
    while (prefix < index->prefix && index->leaf_count >> 2 * prefix > LEAVES_A_PREFIX) prefix++;
    return prefix;
}

KTST_INLINE uint64_t string_of(uint64_t word, uint64_t length, unsigned prefix) {
    return (word & UINT64_MAX << (64 - 2 * length)) << 2 * prefix | length;
}

KTST_INLINE uint64_t strings_share(uint64_t a, uint64_t b, unsigned prefix) {
    uint64_t shared = prefix + (unsigned)__builtin_clzll((a ^ b) | 1) / 2;
    return KTST_MIN(shared, KTST_MIN(a & LENGTH_MASK, b & LENGTH_MASK));
}

/* Sorts the other strand's strings between two of length 0, the least and the greatest. */
KTST_INLINE void list_others(measurer *own, const ktst_index *index, ktst_node ends) {
    const unsigned prefix = own->prefix;
    own->others.count = 0;
    KTST_PUSH(own->job, &own->others, 0);
    for (uint64_t first = ends.first; first < ends.last; first += BATCH) {
        ktst_poll(own->job);
        KTST_RESERVE(own->job, &own->others, own->others.count + BATCH);
        uint64_t *out = own->others.at + own->others.count, previous = out[-1];
        for (uint64_t leaf = first; leaf < KTST_MIN(first + BATCH, ends.last); leaf++) {
            uint64_t ahead = ktst_leaf(index, KTST_MIN(leaf + AHEAD, ends.last - 1));
            ktst_prefetch_around(index, ahead);
            uint64_t position = ktst_leaf(index, leaf), end = position + prefix;
            const ktst_segment *segment = ktst_segment_at(index, position);
            if (KTST_RARE(end > segment->end || position < segment->start)) continue;
            uint64_t length = KTST_MIN(end - segment->start, index->depth);
            *out = string_of(ktst_word_before(index, end), length, prefix);
            bool fresh = *out != previous;
            previous = *out;
            out += fresh;
        }
        own->others.count = (size_t)(out - own->others.at);
    }
    ktst_sort_words(own->job, own->others.at + 1, own->others.count - 1, &own->scratch);
    KTST_PUSH(own->job, &own->others, ~(uint64_t)LENGTH_MASK);
    for (int spare = 0; spare < 4; spare++) KTST_PUSH(own->job, &own->others, UINT64_MAX);
}

/* A leaf that the forward strand alone does not rule out. */
typedef struct {
    uint64_t position, string, shared;
} open_leaf;

KTST_INLINE size_t list_open(const measurer *own, const ktst_index *index, ktst_span leaves,
                             open_leaf *open) {
    size_t count = 0;
    for (uint64_t leaf = leaves.start; leaf < leaves.end; leaf++) {
        unsigned next = leaf + 1 < index->leaf_count ? index->branches[leaf + 1] : 0;
        uint64_t position = ktst_leaf(index, leaf), shared = KTST_MAX(index->branches[leaf], next);
        open[count] = (open_leaf){position, 0, shared};
        count += (shared < index->depth) &
                 (position - own->window.start < own->window.end - own->window.start);
        ktst_prefetch_around(index, position);
    }
    return count;
}

KTST_INLINE void measure_body(measurer *own, ktst_node node, ktst_node ends) {
    const ktst_index copy = *own->index, *index = &copy; /* the stores below cannot alias a copy */
    const unsigned prefix = own->prefix;
    list_others(own, index, ends);
    const uint64_t *after = own->others.at + 1, *last = own->others.at + own->others.count - 5;
    for (uint64_t first = node.first; first < node.last; first += BATCH) {
        open_leaf open[BATCH];
        ktst_span leaves = {first, KTST_MIN(first + BATCH, node.last)};
        size_t count = list_open(own, index, leaves, open);
        for (open_leaf *leaf = open; leaf < open + count; leaf++) {
            __builtin_prefetch(own->lengths + (leaf->position - own->window.start), 1);
            uint64_t length = ktst_leaf_length(index, leaf->position);
            leaf->string = string_of(ktst_word(index, leaf->position), length, prefix);
        }
        for (const open_leaf *leaf = open; leaf < open + count; leaf++) {
            const uint64_t string = leaf->string, length = string & LENGTH_MASK;
            if (KTST_RARE(length < prefix)) continue;
            while (KTST_RARE(after[3] < string)) after += 4;
            after += (after[0] < string) + (after[1] < string) + (after[2] < string);
            after = KTST_MIN(after, last);
            uint64_t shared = KTST_MAX(strings_share(string, after[-1], prefix),
                                       strings_share(string, after[0], prefix));
            shared = KTST_MAX(shared, leaf->shared);
            uint8_t *answer = own->lengths + (leaf->position - own->window.start);
            *answer = shared < length ? (uint8_t)(shared + 1) : 0;
            /* The nearest string on the other strand may then have another prefix. */
            if (KTST_RARE(shared < prefix))
                ktst_unique_lengths(own->job, own->index, leaf->position, leaf->position + 1,
                                    answer);
        }
    }
}

KTST_TWO_PATHS(measure, own->index->vector, (measurer * own, ktst_node node, ktst_node ends),
               (own, node, ends))

/* A prefix and its reverse complement read the same text, so the lesser takes both. */
static void measure_prefixes(measurer own, uint64_t first, uint64_t last) {
    own.prefix = ktst_unique_prefix(own.index);
    const unsigned spare = 64 - 2 * own.prefix;
    for (uint64_t code = first; code < last; code++) {
        uint64_t word = code << spare, opposite = ktst_reverse_complement(word) << spare;
        if (opposite < word) continue;
        ktst_node node = ktst_lookup(own.index, word, own.prefix);
        ktst_node other = ktst_lookup(own.index, opposite, own.prefix);
        measure(&own, node, other);
        if (opposite != word) measure(&own, other, node);
    }
}

ktst_status ktst_unique_by_prefix(ktst_job *job, const ktst_index *index, uint64_t first,
                                  uint64_t last, uint64_t from, uint64_t to, uint8_t *lengths) {
    measurer own = {job, index, .window = {from, to}, .lengths = lengths};
    KTST_GUARD(job, measure_prefixes(own, first, last));
}

static void measure_ends(ktst_job *job, const ktst_index *index, uint64_t from, uint64_t to,
                         uint8_t *lengths) {
    const uint64_t shorter = ktst_unique_prefix(index) - 1;
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(index, &piece, to));) {
        uint64_t start = KTST_MAX(piece.start + shorter, segment->end) - shorter;
        if (start < piece.end)
            ktst_unique_lengths(job, index, start, piece.end, lengths + (start - from));
    }
}

ktst_status ktst_unique_ends(ktst_job *job, const ktst_index *index, uint64_t from, uint64_t to,
                             uint8_t *lengths) {
    KTST_GUARD(job, measure_ends(job, index, from, to, lengths));
}
