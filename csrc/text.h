/* Reading the packed text, the leaves and the lookup table.
 *
 * A word holds the next 32 bases or 8 letters with the first in its top bits, so words compare as
 * their strings do. A suffix ends with its segment: a stretch of known symbols in one record.
 * Stored numbers are clamped as they are read, so a damaged array cannot lead out of bounds. */
#ifndef KTST_TEXT_H
#define KTST_TEXT_H

#include "job.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the index format is little-endian"
#endif

/* The lower bit of each base in a word. */
#define KTST_BASE_BITS UINT64_C(0x5555555555555555)

KTST_INLINE uint64_t ktst_load(const void *from) {
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

KTST_INLINE void ktst_store(void *to, uint64_t word) { memcpy(to, &word, sizeof word); }

KTST_INLINE unsigned ktst_popcount(uint64_t word) { return (unsigned)__builtin_popcountll(word); }

KTST_INLINE unsigned ktst_leading_zeros(uint64_t word) {
    return word ? (unsigned)__builtin_clzll(word) : 64;
}

KTST_INLINE const uint8_t *ktst_text_at(const ktst_index *index, uint64_t position) {
    return index->text + (position << index->log_bits >> 3);
}

/* The word at a position. It runs on past the end of the segment. */
KTST_INLINE uint64_t ktst_word(const ktst_index *index, uint64_t position) {
    const uint8_t *bytes = ktst_text_at(index, position);
    unsigned shift = position << index->log_bits & 7;
    return __builtin_bswap64(ktst_load(bytes)) << shift | (uint64_t)bytes[8] << shift >> 8;
}

/* A word is read from nine bytes, which may lie in two cache lines. A function that only prefetches
 * must be KTST_INLINE, or the compiler drops the call as having no effect. */
KTST_INLINE void ktst_prefetch_word(const ktst_index *index, uint64_t position) {
    __builtin_prefetch(ktst_text_at(index, position));
    __builtin_prefetch(ktst_text_at(index, position) + 8);
}

/* For the words on both sides of a position. */
KTST_INLINE void ktst_prefetch_around(const ktst_index *index, uint64_t position) {
    __builtin_prefetch(ktst_text_at(index, position - KTST_MIN(position, index->per_word)));
    __builtin_prefetch(ktst_text_at(index, position) + 9);
}

KTST_INLINE unsigned ktst_symbol(const ktst_index *index, uint64_t position) {
    unsigned shift = position << index->log_bits & 7;
    return (uint8_t)(*ktst_text_at(index, position) << shift) >> (8 - index->bits);
}

/* A symbol of protein or text as a letter. Only a damaged text holds one that is not printable. */
KTST_INLINE char ktst_printable(uint64_t symbol) {
    return symbol >= ' ' && symbol <= '~' ? (char)symbol : '?';
}

/* The bits of a word's first `length` symbols. */
KTST_INLINE uint64_t ktst_head_mask(const ktst_index *index, uint64_t length) {
    return length >= index->per_word ? UINT64_MAX : ~(UINT64_MAX >> (length << index->log_bits));
}

/* How many leading symbols two words share. */
KTST_INLINE unsigned ktst_words_share(const ktst_index *index, uint64_t a, uint64_t b) {
    return ktst_leading_zeros(a ^ b) >> index->log_bits;
}

KTST_INLINE uint64_t ktst_reverse_complement(uint64_t word) {
    word = __builtin_bswap64(~word);
    word = (word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f);
    return (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
}

/* The word that the other strand reads from `end` towards the start of the text. */
KTST_INLINE uint64_t ktst_word_before(const ktst_index *index, uint64_t end) {
    if (KTST_RARE(end < 32))
        return end ? ktst_reverse_complement(ktst_word(index, 0)) << (64 - 2 * end) : 0;
    return ktst_reverse_complement(ktst_word(index, end - 32));
}

/* The first segment that ends after a position of at most `symbols`; it may be the sentinel. */
KTST_INLINE const ktst_segment *ktst_segment_at(const ktst_index *index, uint64_t position) {
    const uint32_t *block = index->blocks + (position >> index->block_shift);
    uint32_t low = block[0];
    if (KTST_RARE(index->segments[low].end <= position)) {
        for (uint32_t high = block[1]; low < high;) {
            uint32_t middle = low + (high - low) / 2;
            if (index->segments[middle].end <= position) low = middle + 1;
            else high = middle;
        }
    }
    return index->segments + low;
}

/* Whether [start, start + length) is known text of one record. Takes any start. */
KTST_INLINE bool ktst_is_known(const ktst_index *index, uint64_t start, uint64_t length) {
    if (start >= index->symbols) return false;
    const ktst_segment *segment = ktst_segment_at(index, start);
    return segment->start <= start && length <= segment->end - start;
}

/* Steps `*piece` to the next known stretch of [piece->end, to), and returns its segment or NULL.
 * Start with both ends of the piece at the start of the range. */
KTST_INLINE const ktst_segment *ktst_next_piece(const ktst_index *index, ktst_span *piece,
                                                uint64_t to) {
    if (piece->end >= to || piece->end >= index->symbols) return NULL;
    const ktst_segment *segment = ktst_segment_at(index, piece->end);
    if (segment->start >= to || segment->start >= index->symbols) return NULL;
    *piece = (ktst_span){KTST_MAX(piece->end, segment->start), KTST_MIN(to, segment->end)};
    return segment;
}

KTST_INLINE uint64_t ktst_suffix_length(const ktst_index *index, uint64_t position) {
    return ktst_segment_at(index, position)->end - position;
}

/* The length of a suffix as the tree holds it. */
KTST_INLINE unsigned ktst_leaf_length(const ktst_index *index, uint64_t position) {
    uint64_t length = ktst_suffix_length(index, position);
    return (unsigned)KTST_MIN(length, index->depth);
}

/* A leaf's first word, with zeros past its end. Keys rise with the leaves. */
KTST_INLINE uint64_t ktst_leaf_key(const ktst_index *index, uint64_t position) {
    return ktst_word(index, position) & ktst_head_mask(index, ktst_leaf_length(index, position));
}

KTST_INLINE const uint8_t *ktst_leaf_at(const ktst_index *index, uint64_t leaf) {
    return index->leaves + leaf * index->width;
}

KTST_INLINE uint64_t ktst_leaf(const ktst_index *index, uint64_t leaf) {
    uint64_t position = ktst_load(ktst_leaf_at(index, leaf)) & index->width_mask;
    return KTST_MIN(position, index->symbols - 1);
}

/* The lookup table's entry for a word. */
KTST_INLINE uint64_t ktst_lookup_code(const ktst_index *index, uint64_t word) {
    return word >> (64 - (index->prefix << index->log_bits));
}

KTST_INLINE const uint8_t *ktst_lookup_at(const ktst_index *index, uint64_t code) {
    return index->lookup + code * index->width;
}

/* The leaves whose keys start with the first `length` symbols of a word, for a length within the
 * table's prefix. Shorter suffixes whose padding completes the string lead the range. */
KTST_INLINE ktst_node ktst_lookup(const ktst_index *index, uint64_t word, unsigned length) {
    unsigned spare = (index->prefix - length) << index->log_bits;
    uint64_t code = ktst_lookup_code(index, word) >> spare;
    uint64_t first = ktst_load(ktst_lookup_at(index, code << spare)) & index->width_mask;
    uint64_t last = ktst_load(ktst_lookup_at(index, (code + 1) << spare)) & index->width_mask;
    last = KTST_MIN(last, index->leaf_count);
    return (ktst_node){KTST_MIN(first, last), last, length};
}

/* How many of the `limit` symbols from two positions agree. Both must have that many. */
KTST_INLINE uint64_t ktst_common_length(const ktst_index *index, uint64_t a, uint64_t b,
                                        uint64_t limit) {
    for (uint64_t done = 0; done < limit; done += index->per_word) {
        uint64_t left = ktst_word(index, a + done), right = ktst_word(index, b + done);
        if (left != right) return KTST_MIN(limit, done + ktst_words_share(index, left, right));
    }
    return limit;
}

/* The branch value of two leaves. */
unsigned ktst_leaves_share(const ktst_index *index, uint64_t a, uint64_t b);

/* The order of the leaves: by their symbols, a prefix first, then by position. */
bool ktst_leaf_before(const ktst_index *index, uint64_t a, uint64_t b);

#endif
