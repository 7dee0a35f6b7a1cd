/* A query on one strand, laid out like the text so that a word of it is compared at once. */
#ifndef KTST_PATTERN_H
#define KTST_PATTERN_H

#include "text.h"

/* `care` has the lowest bit of each symbol that can mismatch. `refuse[base]` has that bit where
 * the base would mismatch; it is filled only for degenerate DNA. */
typedef struct {
    uint64_t value, care, refuse[4];
} ktst_pattern_word;

typedef struct {
    const char *letters;
    uint32_t length;
    bool minus, degenerate;
    const ktst_pattern_word *words;
} ktst_pattern;

/* One more than the pattern fills, so that a word can be read from any offset. */
KTST_INLINE size_t ktst_pattern_words(const ktst_index *index, size_t length) {
    return ((length << index->log_bits) + 63) / 64 + 1;
}

/* With `minus`, the pattern is the reverse complement of the letters. It keeps both pointers. */
ktst_pattern ktst_pattern_make(const ktst_index *index, const char *letters, size_t length,
                               bool minus, ktst_pattern_word *words);
ktst_pattern ktst_pattern_new(ktst_job *job, const ktst_index *index, const char *letters,
                              size_t length, bool minus);

/* Whether a symbol matches at an offset. */
bool ktst_pattern_accepts(const ktst_index *index, const ktst_pattern *pattern, size_t offset,
                          unsigned symbol);

/* How many symbols match at an offset, out of ktst_alphabet_size. */
unsigned ktst_pattern_choices(const ktst_index *index, const ktst_pattern *pattern, size_t offset);

/* For estimates: the number of symbols in common use. */
KTST_INLINE unsigned ktst_alphabet_size(const ktst_index *index) {
    return index->alphabet == KTST_DNA ? 4 : 20;
}

/* The pattern's symbols from an offset, as a word of the text would hold them. */
KTST_INLINE uint64_t ktst_pattern_value(const ktst_index *index, const ktst_pattern *pattern,
                                        size_t offset) {
    size_t bit = offset << index->log_bits;
    const ktst_pattern_word *word = pattern->words + bit / 64;
    return word[0].value << bit % 64 | word[1].value >> 1 >> (63 - bit % 64);
}

/* Picks `refuse[base]` for each base of the text. Only the lower bit of each base is meaningful. */
KTST_INLINE uint64_t ktst_refused(const uint64_t *refuse, uint64_t text) {
    uint64_t a_or_c = refuse[0] ^ ((refuse[0] ^ refuse[1]) & text);
    uint64_t g_or_t = refuse[2] ^ ((refuse[2] ^ refuse[3]) & text);
    return a_or_c ^ ((a_or_c ^ g_or_t) & text >> 1);
}

/* A bit for each mismatch between one word of the pattern and of the text. */
KTST_INLINE uint64_t ktst_differences(const ktst_index *index, const ktst_pattern *pattern,
                                      size_t word, uint64_t text) {
    const ktst_pattern_word *own = pattern->words + word;
    uint64_t different = own->value ^ text;
    if (index->alphabet != KTST_DNA) {
        different |= different >> 4;
        different |= different >> 2;
    } else if (pattern->degenerate) {
        return ktst_refused(own->refuse, text) & own->care;
    }
    return (different | different >> 1) & own->care;
}

/* The mismatches of the pattern laid at `start`; counting stops once they pass `limit`. */
KTST_INLINE unsigned ktst_mismatches(const ktst_index *index, const ktst_pattern *pattern,
                                     uint64_t start, unsigned limit) {
    unsigned count = 0;
    for (size_t word = 0, done = 0; done < pattern->length && count <= limit;
         word++, done += index->per_word)
        count +=
            ktst_popcount(ktst_differences(index, pattern, word, ktst_word(index, start + done)));
    return count;
}

/* The mismatches in offsets [from, to) of the pattern laid at `start`. */
KTST_INLINE unsigned ktst_mismatches_in(const ktst_index *index, const ktst_pattern *pattern,
                                        uint64_t start, size_t from, size_t to) {
    unsigned count = 0;
    size_t word = (from << index->log_bits) / 64;
    for (size_t done = word * index->per_word; done < to; word++, done += index->per_word) {
        uint64_t inside = ktst_head_mask(index, to - done);
        if (from > done) inside &= ~ktst_head_mask(index, from - done);
        uint64_t text = ktst_word(index, start + done);
        count += ktst_popcount(ktst_differences(index, pattern, word, text) & inside);
    }
    return count;
}

/* A hit is a word that sorts by query, start and strand:
 * query (16 bits) | start (40) | minus (1) | mismatches (7). */
KTST_INLINE uint64_t ktst_hit(uint64_t query, uint64_t start, bool minus, unsigned errors) {
    return query << 48 | start << 8 | (uint64_t)minus << 7 | errors;
}
KTST_INLINE uint64_t ktst_hit_query(uint64_t hit) { return hit >> 48; }
KTST_INLINE uint64_t ktst_hit_start(uint64_t hit) { return hit << 16 >> 24; }
KTST_INLINE bool ktst_hit_minus(uint64_t hit) { return hit >> 7 & 1; }
KTST_INLINE unsigned ktst_hit_errors(uint64_t hit) { return hit & 127; }

/* Appends the hits that start in [from, to), in order, by reading the text itself. */
void ktst_sweep(ktst_job *job, const ktst_index *index, const ktst_pattern *pattern,
                unsigned mismatches, uint64_t from, uint64_t to, ktst_words *hits);

/* What a sweep of the whole text costs, in candidates verified. */
double ktst_sweep_cost(const ktst_index *index, unsigned mismatches);

#endif
