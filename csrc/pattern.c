/* Turns a query's letters into words. */
#include "pattern.h"

#include "alphabet.h"

static unsigned set_at(const ktst_pattern *pattern, size_t offset) {
    if (!pattern->minus) return ktst_base_set(pattern->letters[offset]);
    return ktst_complement_set(ktst_base_set(pattern->letters[pattern->length - 1 - offset]));
}

/* Up to eight letters from an offset, as the pattern reads them but not complemented, with the
 * first in the top byte. Past the end they are A. */
KTST_INLINE uint64_t eight_letters(const ktst_pattern *pattern, size_t offset) {
    const char *letters = pattern->letters;
    size_t length = pattern->length, spare = offset + 8 > length ? offset + 8 - length : 0;
    uint64_t eight = 0;
    if (KTST_RARE(length < 8)) {
        for (size_t i = 0; i < length; i++)
            eight = eight << 8 | (uint8_t)letters[pattern->minus ? length - 1 - i : i];
    } else if (pattern->minus) {
        eight = ktst_load(letters + (length + spare - offset - 8));
    } else {
        eight = __builtin_bswap64(ktst_load(letters + (offset - spare)));
    }
    return eight << 8 * spare | ('A' * KTST_EACH_BYTE & ~(UINT64_MAX << 8 * spare));
}

/* Fills the words as if every letter were one base; returns false if one is not. */
static bool make_plain_bases(const ktst_pattern *pattern, ktst_pattern_word *words) {
    bool plain = true;
    for (size_t done = 0; done < pattern->length; done += 32, words++) {
        unsigned count = (unsigned)KTST_MIN(pattern->length - done, 32);
        uint64_t value = 0, inside = UINT64_MAX << (64 - 2 * count);
        for (unsigned i = 0; i < count; i += 8) {
            uint16_t bases;
            plain &= ktst_eight_bases(eight_letters(pattern, done + i), 'A', &bases);
            value |= (uint64_t)bases << (48 - 2 * i);
        }
        words->value = (pattern->minus ? ~value : value) & inside;
        words->care = KTST_BASE_BITS & inside;
    }
    return plain;
}

static void make_degenerate_bases(const ktst_pattern *pattern, ktst_pattern_word *words) {
    for (size_t offset = 0; offset < pattern->length; offset++) {
        ktst_pattern_word *word = words + offset / 32;
        unsigned set = set_at(pattern, offset), shift = 62 - 2 * (offset % 32);
        if (offset % 32 == 0) *word = (ktst_pattern_word){.care = word->care};
        word->value |= (uint64_t)__builtin_ctz(set | 8) << shift;
        for (unsigned base = 0; base < 4; base++)
            word->refuse[base] |= (uint64_t)(~set >> base & 1) << shift;
    }
}

/* Returns whether a letter is a wildcard. */
static bool make_letters(const ktst_index *index, const ktst_pattern *pattern,
                         ktst_pattern_word *words) {
    bool wildcards = false;
    for (size_t offset = 0; offset < pattern->length; offset++) {
        ktst_pattern_word *word = words + offset / 8;
        uint8_t letter = (uint8_t)pattern->letters[offset];
        unsigned shift = 56 - 8 * (offset % 8);
        bool wildcard = index->alphabet == KTST_PROTEIN && letter == 'X';
        if (offset % 8 == 0) word->value = word->care = 0;
        word->value |= (uint64_t)letter << shift;
        word->care |= (uint64_t)!wildcard << shift;
        wildcards |= wildcard;
    }
    return wildcards;
}

ktst_pattern ktst_pattern_make(const ktst_index *index, const char *letters, size_t length,
                               bool minus, ktst_pattern_word *words) {
    ktst_pattern pattern = {letters, (uint32_t)length, minus, false, words};
    words[ktst_pattern_words(index, length) - 1].value = 0;
    if (index->alphabet != KTST_DNA) {
        pattern.degenerate = make_letters(index, &pattern, words);
    } else if (!make_plain_bases(&pattern, words)) {
        pattern.degenerate = true;
        make_degenerate_bases(&pattern, words);
    }
    return pattern;
}

ktst_pattern ktst_pattern_new(ktst_job *job, const ktst_index *index, const char *letters,
                              size_t length, bool minus) {
    ktst_pattern_word *words = KTST_NEW(job, ktst_pattern_word, ktst_pattern_words(index, length));
    return ktst_pattern_make(index, letters, length, minus, words);
}

bool ktst_pattern_accepts(const ktst_index *index, const ktst_pattern *pattern, size_t offset,
                          unsigned symbol) {
    if (index->alphabet == KTST_DNA) return set_at(pattern, offset) >> symbol & 1;
    return ktst_letter_matches(index->alphabet, pattern->letters[offset], symbol);
}

unsigned ktst_pattern_choices(const ktst_index *index, const ktst_pattern *pattern, size_t offset) {
    if (!pattern->degenerate) return 1;
    if (index->alphabet == KTST_DNA) return ktst_popcount(set_at(pattern, offset));
    return pattern->letters[offset] == 'X' ? ktst_alphabet_size(index) : 1;
}
