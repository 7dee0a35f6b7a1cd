/* Words are sorted on their highest varying bits in two counting passes, with a few more bits
 * than the count needs. That leaves few ties, which are finished the same way. */
#include "sort.h"

#include "text.h"

enum { FEW = 24, WIDEST_DIGIT = 11 };

static void insert_words(uint64_t *words, size_t count) {
    for (size_t next = 1; next < count; next++) {
        uint64_t word = words[next];
        size_t place = next;
        for (; place && words[place - 1] > word; place--) words[place] = words[place - 1];
        words[place] = word;
    }
}

static void counts_to_offsets(size_t *counts, size_t digits) {
    for (size_t digit = 0, offset = 0; digit < digits; digit++) {
        size_t count = counts[digit];
        counts[digit] = offset;
        offset += count;
    }
}

/* Kept out of line, so that the counters are not on the stack at each level of the recursion. */
__attribute__((noinline)) static void
sort_two_digits(uint64_t *words, size_t count, uint64_t *scratch, unsigned shift, unsigned bits) {
    size_t low[1 << WIDEST_DIGIT], high[1 << WIDEST_DIGIT], digits = (size_t)1 << bits;
    uint64_t mask = digits - 1;
    memset(low, 0, digits * sizeof *low);
    memset(high, 0, digits * sizeof *high);
    for (size_t i = 0; i < count; i++) {
        uint64_t both = words[i] >> shift;
        low[both & mask]++;
        high[both >> bits & mask]++;
    }
    counts_to_offsets(low, digits);
    counts_to_offsets(high, digits);
    for (size_t i = 0; i < count; i++) scratch[low[words[i] >> shift & mask]++] = words[i];
    shift += bits;
    for (size_t i = 0; i < count; i++) words[high[scratch[i] >> shift & mask]++] = scratch[i];
}

static bool words_are_sorted(const uint64_t *words, size_t count) {
    size_t next = 1;
    while (next < count && words[next - 1] <= words[next]) next++;
    return next >= count;
}

void ktst_sort_words(ktst_job *job, uint64_t *words, size_t count, ktst_words *scratch) {
    if (count <= FEW) {
        insert_words(words, count);
        return;
    }
    if (words_are_sorted(words, count)) return;
    ktst_poll(job);
    if (scratch->room < count) {
        scratch->at = ktst_resize(job, scratch->at, count, sizeof *scratch->at);
        scratch->room = count;
    }
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) varying |= words[i] ^ words[0];
    unsigned top = 64 - ktst_leading_zeros(varying);
    unsigned bits = KTST_MIN((64 - ktst_leading_zeros(count)) / 2 + 3, WIDEST_DIGIT);
    unsigned shift = top > 2 * bits ? top - 2 * bits : 0;
    sort_two_digits(words, count, scratch->at, shift, bits);
    if (!shift) return;

    /* Only a tie can be out of order, so look for descents and sort the tie around each. */
    for (size_t next = 1; next < count; next++) {
        if (!KTST_RARE(words[next - 1] > words[next])) continue;
        uint64_t tie = words[next] >> shift;
        size_t first = next - 1;
        while (first && words[first - 1] >> shift == tie) first--;
        while (next + 1 < count && words[next + 1] >> shift == tie) next++;
        ktst_sort_words(job, words + first, next + 1 - first, scratch);
    }
}

static void insert_pairs(ktst_pair *pairs, size_t count) {
    for (size_t next = 1; next < count; next++) {
        ktst_pair pair = pairs[next];
        size_t place = next;
        for (; place && pairs[place - 1].key > pair.key; place--) pairs[place] = pairs[place - 1];
        pairs[place] = pair;
    }
}

void ktst_sort_pairs(ktst_job *job, ktst_pair *pairs, size_t count, ktst_pairs *scratch) {
    if (count <= 2 * FEW) {
        insert_pairs(pairs, count);
        return;
    }
    KTST_RESERVE(job, scratch, count);
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) varying |= pairs[i].key ^ pairs[0].key;
    ktst_pair *from = pairs, *to = scratch->at;
    while (varying) {
        unsigned shift = (unsigned)__builtin_ctzll(varying);
        size_t offsets[256] = {0};
        ktst_poll(job);
        for (size_t i = 0; i < count; i++) offsets[from[i].key >> shift & 255]++;
        counts_to_offsets(offsets, 256);
        for (size_t i = 0; i < count; i++) to[offsets[from[i].key >> shift & 255]++] = from[i];
        ktst_pair *filled = to;
        to = from;
        from = filled;
        varying &= ~(UINT64_C(255) << shift);
    }
    if (from != pairs) memcpy(pairs, from, count * sizeof *pairs);
}

static bool pair_before(ktst_pair a, ktst_pair b) {
    return a.key != b.key ? a.key < b.key : a.value < b.value;
}

void ktst_heap_sink(ktst_pair *heap, size_t count) {
    if (!count) return;
    ktst_pair sinking = heap[0];
    size_t place = 0;
    for (size_t child = 1; child < count; place = child, child = 2 * child + 1) {
        if (child + 1 < count && pair_before(heap[child + 1], heap[child])) child++;
        if (!pair_before(heap[child], sinking)) break;
        heap[place] = heap[child];
    }
    heap[place] = sinking;
}
