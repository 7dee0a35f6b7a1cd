/* What letters mean, in a genome and in a query. */
#ifndef KTST_ALPHABET_H
#define KTST_ALPHABET_H

#include "job.h"

/* The bases that an IUPAC letter of either case stands for, as bits for A, C, G and T; or 0. */
KTST_INLINE unsigned ktst_base_set(char letter) {
    static const uint8_t sets[256] = {
        ['A'] = 1,  ['C'] = 2,  ['G'] = 4,  ['T'] = 8,  ['U'] = 8,  ['M'] = 3,  ['R'] = 5,
        ['S'] = 6,  ['V'] = 7,  ['W'] = 9,  ['Y'] = 10, ['H'] = 11, ['K'] = 12, ['D'] = 13,
        ['B'] = 14, ['N'] = 15, ['a'] = 1,  ['c'] = 2,  ['g'] = 4,  ['t'] = 8,  ['u'] = 8,
        ['m'] = 3,  ['r'] = 5,  ['s'] = 6,  ['v'] = 7,  ['w'] = 9,  ['y'] = 10, ['h'] = 11,
        ['k'] = 12, ['d'] = 13, ['b'] = 14, ['n'] = 15};
    return sets[(uint8_t)letter];
}

KTST_INLINE unsigned ktst_complement_set(unsigned set) {
    return (set & 1) << 3 | (set & 2) << 1 | (set & 4) >> 1 | (set & 8) >> 3;
}

/* The code of A, C, G, T or U in either case: bits 1 and 2 of the letter, with G and T swapped. */
KTST_INLINE unsigned ktst_base_code(char letter) { return (letter >> 1 ^ letter >> 2) & 3; }

#define KTST_EACH_BYTE UINT64_C(0x0101010101010101)

/* Packs the eight letters of a word. False unless all are A, C, G or T in the case of `a`. */
KTST_INLINE bool ktst_eight_bases(uint64_t letters, char a, uint16_t *bases) {
    uint64_t codes = (letters >> 1 ^ letters >> 2) & 3 * KTST_EACH_BYTE;
    uint64_t low = codes & KTST_EACH_BYTE, high = codes >> 1 & KTST_EACH_BYTE;
    codes = (codes | codes >> 6) & 0x000f000f000f000f;
    codes = (codes | codes >> 12) & 0x000000ff000000ff;
    *bases = (uint16_t)(codes | codes >> 24);
    /* C, G and T lie 2, 6 and 19 past A, so only those four letters come back from the codes. */
    return letters == (uint64_t)a * KTST_EACH_BYTE + 2 * low + 6 * high + 11 * (low & high);
}

KTST_INLINE bool ktst_is_lowercase(char letter) { return letter >= 'a' && letter <= 'z'; }

enum { KTST_UNKNOWN_SYMBOL = -1, KTST_NO_SYMBOL = -2 };

/* The code under which a genome's letter is stored. */
KTST_INLINE int ktst_symbol_code(ktst_alphabet alphabet, char letter) {
    if (alphabet == KTST_DNA) {
        unsigned set = ktst_base_set(letter);
        if (!set) return KTST_NO_SYMBOL;
        return set & (set - 1) ? KTST_UNKNOWN_SYMBOL : (int)ktst_base_code(letter);
    }
    if (alphabet == KTST_TEXT) return letter >= ' ' && letter <= '~' ? letter : KTST_NO_SYMBOL;
    int upper = ktst_is_lowercase(letter) ? letter - 'a' + 'A' : letter;
    if (upper == 'X') return KTST_UNKNOWN_SYMBOL;
    return (upper >= 'A' && upper <= 'Z') || upper == '*' ? upper : KTST_NO_SYMBOL;
}

/* Whether a query's upper-case letter matches a known symbol. */
KTST_INLINE bool ktst_letter_matches(ktst_alphabet alphabet, char letter, unsigned symbol) {
    if (alphabet == KTST_DNA) return ktst_base_set(letter) >> symbol & 1;
    return (uint8_t)letter == symbol || (alphabet == KTST_PROTEIN && letter == 'X');
}

#endif
