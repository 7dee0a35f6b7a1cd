/* Makes the lookup table (LT): for each prefix, the first leaf whose key is not below it.
 *
 * A new prefix can start only where the branch value is under the prefix length, so only those
 * leaves go to the text, in batches that are prefetched. */
#include "text.h"

enum { BATCH = 512 };

static uint64_t code_of(const ktst_index *index, uint64_t leaf) {
    return ktst_lookup_code(index, ktst_leaf_key(index, ktst_leaf(index, leaf)));
}

static uint64_t first_leaf_from(const ktst_index *index, uint64_t code) {
    uint64_t low = 0, high = index->leaf_count;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (code_of(index, middle) < code) low = middle + 1;
        else high = middle;
    }
    return low;
}

void ktst_lookup_fill(const ktst_index *shared, uint64_t first, uint64_t last, uint8_t *entries) {
    const ktst_index copy = *shared, *index = &copy; /* the stores below cannot alias a copy */
    uint64_t code = first, end = first_leaf_from(shared, last);
    for (uint64_t from = first_leaf_from(shared, first); from < end; from += BATCH) {
        uint64_t starts[BATCH + 1] = {from};
        size_t count = 1;
        for (uint64_t leaf = from + 1; leaf < KTST_MIN(from + BATCH, end); leaf++) {
            starts[count] = leaf;
            count += index->branches[leaf] < index->prefix;
        }
        for (size_t i = 0; i < count; i++) ktst_prefetch_word(index, ktst_leaf(index, starts[i]));
        for (size_t i = 0; i < count; i++) {
            uint64_t reached = KTST_MIN(code_of(index, starts[i]), last - 1);
            for (; code <= reached; code++)
                ktst_store(entries + (code - first) * index->width, starts[i]);
        }
    }
    for (; code < last; code++) ktst_store(entries + (code - first) * index->width, end);
}
