/* Supermaximal repeats: nodes whose children are all leaves, and whose leaves all follow different
 * symbols. Within the depth, those are the local maxima of the branch values.
 *
 * Leaves that agree to the depth are told apart against the text. One of them, the pivot, is
 * compared with the rest, which fall into classes by where and how they leave it. A class whose
 * leaves all follow one symbol holds no supermaximal repeat, and that ends most of the work. */
#include "rows.h"
#include "sort.h"

enum { NONE = 256, SYMBOL_BITS = 9, BATCH = 256 };

/* Entries [first, last) of the copies, which share `known` symbols. */
typedef struct {
    size_t first, last;
    uint64_t known;
} group;

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    uint64_t min_length;
    ktst_pairs copies, scratch; /* a value is a position; in a group they rise */
    KTST_LIST(group) waiting;
} repeater;

KTST_INLINE unsigned symbol_before(const ktst_index *index, uint64_t position) {
    return ktst_segment_at(index, position)->start < position ? ktst_symbol(index, position - 1)
                                                              : NONE;
}

static void write_if_supermaximal(const repeater *finder, ktst_pair *copies, size_t count,
                                  uint64_t length) {
    ktst_job *job = finder->job;
    const ktst_index *index = finder->index;
    uint64_t seen[4] = {0};
    if (length < finder->min_length) return;
    for (size_t i = 0; i < count; i++) {
        unsigned symbol = symbol_before(index, copies[i].value);
        if (symbol != NONE && seen[symbol / 64] >> symbol % 64 & 1) return;
        if (symbol != NONE) seen[symbol / 64] |= UINT64_C(1) << symbol % 64;
    }
    for (size_t i = 0; i < count; i++) copies[i].key = copies[i].value;
    ktst_pairs scratch = {0};
    ktst_sort_pairs(job, copies, count, &scratch);
    ktst_release(job, scratch.at);
    uint64_t record = ktst_segment_at(index, copies->value)->record;
    uint64_t start = copies->value - index->records[record].start;
    for (size_t i = 0; i < count; i++) {
        for (int channel = KTST_BED; channel <= KTST_TSV; channel++) {
            if (!ktst_wants(job, channel)) continue;
            char *out =
                ktst_start_row(job, channel, index, copies[i].value, copies[i].value + length);
            out = ktst_put_record(out, index, record);
            out[-1] = ':';
            out = ktst_put_digits(out, start);
            *out++ = '-';
            out = ktst_put_number(out, start + length);
            if (channel == KTST_TSV) out = ktst_put_number(ktst_put_number(out, length), count);
            else out = ktst_put_strand(ktst_put_number(out, ktst_bed_score((double)count)), false);
            ktst_end_row(job, channel, out);
        }
    }
}

/* Of two copies that follow different symbols, the rarer kind makes the better pivot. Returns
 * `count` if all follow one symbol. */
static size_t choose_pivot(const ktst_index *index, const ktst_pair *copies, size_t count) {
    unsigned first = symbol_before(index, copies->value);
    if (first == NONE) return 0;
    for (size_t i = 1; i < count; i++)
        if (symbol_before(index, copies[i].value) != first) return i == 1 ? 0 : i;
    return count;
}

static uint64_t shared_from(const ktst_index *index, uint64_t a, uint64_t b, uint64_t known) {
    uint64_t limit = KTST_MIN(ktst_suffix_length(index, a), ktst_suffix_length(index, b));
    return known >= limit ? limit
                          : known + ktst_common_length(index, a + known, b + known, limit - known);
}

/* Keys each copy by what it shares with the pivot and by its next symbol. Where copies overlap,
 * the last one's match and the pivot's period say how much need not be read again. */
static void compare_with(const repeater *finder, uint64_t pivot, ktst_pair *copies, size_t count,
                         uint64_t known) {
    const ktst_index *index = finder->index;
    uint64_t shared = 0, period = 0, periodic = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t position = copies[i].value, step = i ? position - copies[i - 1].value : UINT64_MAX;
        uint64_t sure = known;
        ktst_poll(finder->job);
        if (step < shared && shared - step > known + index->per_word) {
            if (step != period) periodic = shared_from(index, pivot, pivot + step, 0);
            period = step;
            sure = KTST_MAX(known, KTST_MIN(shared - step, periodic));
        }
        shared = shared_from(index, pivot, position, sure);
        bool ends = shared == ktst_suffix_length(index, position);
        copies[i].key =
            shared << SYMBOL_BITS | (ends ? NONE : ktst_symbol(index, position + shared));
    }
}

static void refine(repeater *finder, group own) {
    ktst_pair *copies = finder->copies.at + own.first;
    size_t count = own.last - own.first, chosen = choose_pivot(finder->index, copies, count);
    if (chosen == count--) return;
    ktst_pair pivot = copies[chosen];
    memmove(copies + chosen, copies + chosen + 1, (count - chosen) * sizeof *copies);
    copies[count] = pivot;
    compare_with(finder, pivot.value, copies, count, own.known);
    ktst_sort_pairs(finder->job, copies, count, &finder->scratch);

    uint64_t deepest = copies[count - 1].key >> SYMBOL_BITS;
    size_t closest = count;
    bool all_leaves = true;
    for (size_t first = 0, last; first < count; first = last) {
        uint64_t key = copies[first].key, shared = key >> SYMBOL_BITS;
        for (last = first + 1; last < count && copies[last].key == key;) last++;
        if (shared == deepest) closest = KTST_MIN(closest, first);
        if (last - first == 1 || key & NONE) continue;
        all_leaves &= shared < deepest;
        KTST_PUSH(finder->job, &finder->waiting,
                  ((group){own.first + first, own.first + last, shared + 1}));
    }
    if (all_leaves) write_if_supermaximal(finder, copies + closest, count + 1 - closest, deepest);
}

static void take_node(repeater *finder, ktst_node node) {
    size_t count = node.last - node.first;
    KTST_RESERVE(finder->job, &finder->copies, count);
    for (size_t i = 0; i < count; i++)
        finder->copies.at[i].value = ktst_leaf(finder->index, node.first + i);
    if (node.depth < finder->index->depth) {
        write_if_supermaximal(finder, finder->copies.at, count, node.depth);
        return;
    }
    refine(finder, (group){0, count, node.depth});
    while (finder->waiting.count) refine(finder, finder->waiting.at[--finder->waiting.count]);
}

/* Steps to the next local maximum of at least `least` that starts before leaf `last`. */
static bool next_peak(const ktst_index *index, ktst_node *peak, uint64_t last, unsigned least) {
    const uint8_t *branches = index->branches;
    last = KTST_MIN(last, index->leaf_count - 1);
    for (uint64_t first = peak->last; first < last; first++) {
        unsigned depth = branches[first + 1];
        if (depth < least || depth <= branches[first]) continue;
        uint64_t end = first + 2;
        while (end < index->leaf_count && branches[end] == depth) end++;
        if (end < index->leaf_count && branches[end] > depth) continue;
        *peak = (ktst_node){first, end, depth};
        return true;
    }
    return false;
}

static void find_repeats(repeater finder, uint64_t first, uint64_t last) {
    const ktst_index *index = finder.index;
    unsigned least = (unsigned)KTST_MIN(finder.min_length, index->depth);
    ktst_node peaks[BATCH], peak = {.last = first};
    for (size_t count = BATCH; count == BATCH && index->leaf_count;) {
        ktst_poll(finder.job);
        for (count = 0; count < BATCH && next_peak(index, &peak, last, least); count++) {
            __builtin_prefetch(ktst_leaf_at(index, peak.first));
            peaks[count] = peak;
        }
        for (const ktst_node *node = peaks; node < peaks + count; node++)
            for (uint64_t leaf = node->first; leaf < KTST_MIN(node->last, node->first + 16); leaf++)
                ktst_prefetch_around(index, ktst_leaf(index, leaf));
        for (size_t i = 0; i < count; i++) take_node(&finder, peaks[i]);
    }
}

ktst_status ktst_repeats(ktst_job *job, const ktst_index *index, uint64_t min_length,
                         uint64_t first, uint64_t last) {
    KTST_GUARD(job, find_repeats((repeater){job, index, .min_length = min_length}, first, last));
}
