/* Turns a query's letters into words. */
#include "pattern.h"

#include "alphabet.h"

static unsigned set_at(const ktst_pattern *pattern, size_t offset) {
    if (!pattern->minus) return ktst_base_set(pattern->letters[offset]);
    return ktst_complement_set(ktst_base_set(pattern->letters[pattern->length - 1 - offset]));
}

/* Fills the words as if every letter were one base; returns false if one is not. */
static bool make_plain_bases(const ktst_pattern *pattern, ktst_pattern_word *words) {
    static const uint8_t codes[256] = {['A'] = 4, ['C'] = 5, ['G'] = 6, ['T'] = 7};
    const uint8_t *letters = (const uint8_t *)pattern->letters;
    ptrdiff_t step = pattern->minus ? -1 : 1, next = pattern->minus ? pattern->length - 1 : 0;
    unsigned plain = 4;
    for (size_t done = 0; done < pattern->length; done += 32, words++) {
        unsigned count = (unsigned)KTST_MIN(pattern->length - done, 32);
        uint64_t value = 0;
        for (unsigned i = 0; i < count; i++, next += step) {
            plain &= codes[letters[next]];
            value = value << 2 | (codes[letters[next]] & 3);
        }
        words->value = (pattern->minus ? ~value : value) << (64 - 2 * count);
        words->care = KTST_BASE_BITS << (64 - 2 * count);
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

bool ktst_patterns_equal(const ktst_index *index, const ktst_pattern *a, const ktst_pattern *b) {
    if (a->length != b->length || a->degenerate != b->degenerate) return false;
    bool refuses = a->degenerate && index->alphabet == KTST_DNA;
    for (size_t word = 0; word + 1 < ktst_pattern_words(index, a->length); word++) {
        const ktst_pattern_word *left = a->words + word, *right = b->words + word;
        if (left->value != right->value) return false;
        if (refuses && memcmp(left->refuse, right->refuse, sizeof left->refuse)) return false;
    }
    return true;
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
