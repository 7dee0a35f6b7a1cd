/* Merges sorted runs into any range of the index's leaves.
 *
 * The order of the leaves is total, so a leaf's rank picks one cut through all the runs. A range
 * of ranks is therefore a range of prefixes, of exactly the size asked for however skewed the
 * genome, and it reads one slice of each run. The slices are merged a block at a time: the
 * next leaves of every run, up to a common bound, are radix-sorted in the cache. That costs the
 * same for any number of runs. */
#include "sort.h"
#include "text.h"

enum { BLOCK = 8192, LEAST_SHARE = 16, AHEAD = 48, LENGTH_SHIFT = 56 };

/* `tail` is the leaf's length and position, so that (key, tail) sorts as the leaves do wherever
 * one word covers the depth. */
typedef struct {
    uint64_t key, tail;
} suffix;

/* The run's leaves before `next` have been read, and the last `held` of them are still waiting. */
typedef struct {
    uint64_t next, end;
    size_t held, taken;
} cursor;

static uint64_t run_leaf(const ktst_index *index, const ktst_run *run, uint64_t leaf) {
    uint64_t mask = (UINT64_C(1) << 8 * run->width) - 1;
    uint64_t position = ktst_load(run->leaves + leaf * run->width) & mask;
    return KTST_MIN(position, index->symbols - 1);
}

static uint64_t first_not_before(const ktst_index *index, const ktst_run *run, ktst_span range,
                                 uint64_t pivot) {
    while (range.start < range.end) {
        uint64_t middle = range.start + (range.end - range.start) / 2;
        if (ktst_leaf_before(index, run_leaf(index, run, middle), pivot)) range.start = middle + 1;
        else range.end = middle;
    }
    return range.start;
}

/* How many leaves of each run are among the first `rank` of all. */
static uint64_t *cut_at(ktst_job *job, const ktst_index *index, const ktst_run *runs, size_t count,
                        uint64_t rank) {
    ktst_span *open = KTST_NEW(job, ktst_span, count);
    uint64_t *cuts = KTST_NEW(job, uint64_t, count);
    for (size_t r = 0; r < count; r++) open[r] = (ktst_span){0, runs[r].count};
    for (;;) {
        size_t widest = 0;
        for (size_t r = 1; r < count; r++)
            if (open[r].end - open[r].start > open[widest].end - open[widest].start) widest = r;
        if (open[widest].start == open[widest].end) break;
        ktst_poll(job);
        uint64_t middle = open[widest].start + (open[widest].end - open[widest].start) / 2;
        uint64_t pivot = run_leaf(index, runs + widest, middle), below = 0;
        for (size_t r = 0; r < count; r++) {
            cuts[r] = r == widest ? middle : first_not_before(index, runs + r, open[r], pivot);
            below += cuts[r];
        }
        for (size_t r = 0; r < count; r++) {
            if (below < rank) open[r].start = cuts[r] + (r == widest);
            else open[r].end = cuts[r];
        }
    }
    for (size_t r = 0; r < count; r++) cuts[r] = open[r].start;
    return cuts;
}

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    const ktst_run *runs;
    cursor *cursors;
    size_t count, share;
    suffix *waiting, previous; /* each run has `share` places */
    ktst_words order, scratch; /* a word is the top of a key, and then a place */
    uint64_t place_mask;
} merger;

KTST_INLINE suffix suffix_at(const ktst_index *index, uint64_t position) {
    uint64_t length = ktst_leaf_length(index, position);
    return (suffix){ktst_word(index, position) & ktst_head_mask(index, length),
                    length << LENGTH_SHIFT | position};
}

KTST_INLINE uint64_t position_of(suffix leaf) { return leaf.tail << 8 >> 8; }

KTST_INLINE bool precedes(const ktst_index *index, suffix a, suffix b) {
    if (a.key != b.key) return a.key < b.key;
    if (index->depth <= index->per_word) return a.tail < b.tail;
    return ktst_leaf_before(index, position_of(a), position_of(b));
}

KTST_INLINE void refill(const merger *merging, const ktst_index *index, size_t run) {
    cursor *from = merging->cursors + run;
    const ktst_run own = merging->runs[run];
    suffix *out = merging->waiting + run * merging->share;
    from->held -= from->taken;
    memmove(out, out + from->taken, from->held * sizeof *out);
    out += from->held;
    const uint64_t first = from->next,
                   last = KTST_MIN(from->end, first + merging->share - from->held);
    for (uint64_t leaf = first; leaf < last; leaf++) {
        ktst_prefetch_word(index, run_leaf(index, &own, KTST_MIN(leaf + AHEAD, own.count - 1)));
        *out++ = suffix_at(index, run_leaf(index, &own, leaf));
    }
    from->held += last - first;
    from->next = last;
}

/* Takes from each run what no unread leaf can precede. Returns the bits in which the keys differ.
 */
static uint64_t take_block(merger *merging) {
    const suffix *bound = NULL;
    for (size_t run = 0; run < merging->count; run++) {
        const cursor *from = merging->cursors + run;
        if (from->next == from->end) continue;
        const suffix *last = merging->waiting + run * merging->share + from->held - 1;
        if (!bound || precedes(merging->index, *last, *bound)) bound = last;
    }
    uint64_t in_any = 0, in_all = UINT64_MAX;
    for (size_t run = 0; run < merging->count; run++) {
        const suffix *own = merging->waiting + run * merging->share;
        size_t taken = merging->cursors[run].held;
        while (bound && taken && precedes(merging->index, *bound, own[taken - 1])) taken--;
        if (!(merging->cursors[run].taken = taken)) continue;
        in_any |= own->key | own[taken - 1].key;
        in_all &= own->key & own[taken - 1].key;
    }
    return in_any ^ in_all;
}

KTST_INLINE suffix suffix_in(const merger *merging, uint64_t word) {
    return merging->waiting[word & merging->place_mask];
}

/* A merge sort by whole leaves, for words that agree in the top of their keys. */
static void settle_tie(merger *merging, uint64_t *words, size_t count) {
    if (count < 2) return;
    size_t half = count / 2;
    settle_tie(merging, words, half);
    settle_tie(merging, words + half, count - half);
    const uint64_t *left = memcpy(merging->scratch.at, words, half * sizeof *words);
    for (size_t i = 0, j = half; i < half;) {
        bool later = j < count && precedes(merging->index, suffix_in(merging, words[j]),
                                           suffix_in(merging, left[i]));
        uint64_t word = later ? words[j++] : left[i++];
        words[i + j - half - 1] = word;
    }
}

KTST_INLINE size_t sort_block(merger *merging, const ktst_index *index) {
    const unsigned common = ktst_leading_zeros(take_block(merging) | 1);
    const uint64_t mask = merging->place_mask;
    uint64_t *words = merging->order.at;
    size_t count = 0;
    for (size_t run = 0; run < merging->count; run++) {
        size_t first = run * merging->share, last = first + merging->cursors[run].taken;
        for (size_t place = first; place < last; place++)
            words[count++] = (merging->waiting[place].key << common & ~mask) | place;
    }
    ktst_sort_words(merging->job, words, count, &merging->scratch);
    for (size_t next = 1; next < count; next++) {
        if ((words[next - 1] ^ words[next]) > mask) continue;
        if (!precedes(index, suffix_in(merging, words[next]), suffix_in(merging, words[next - 1])))
            continue;
        size_t first = next - 1;
        while (first && (words[first - 1] ^ words[next]) <= mask) first--;
        while (next + 1 < count && (words[next + 1] ^ words[first]) <= mask) next++;
        settle_tie(merging, words + first, next + 1 - first);
    }
    return count;
}

KTST_INLINE void merge_blocks_body(merger *merging, uint64_t left, uint8_t *restrict leaves,
                                   uint8_t *restrict branches) {
    const ktst_index copy = *merging->index, *index = &copy; /* no store can alias a copy */
    suffix previous = merging->previous;
    while (left) {
        ktst_poll(merging->job);
        for (size_t run = 0; run < merging->count; run++) refill(merging, index, run);
        size_t count = sort_block(merging, index);
        if (!count) ktst_fail(merging->job, KTST_DAMAGED);
        for (size_t i = 0; i < count && left; i++, left--, leaves += index->width) {
            suffix leaf = suffix_in(merging, merging->order.at[i]);
            uint64_t branch = KTST_MIN(leaf.tail, previous.tail) >> LENGTH_SHIFT;
            if (branch > index->per_word && leaf.key == previous.key)
                branch =
                    ktst_leaves_share(merging->index, position_of(previous), position_of(leaf));
            else branch = KTST_MIN(branch, ktst_words_share(index, leaf.key, previous.key));
            ktst_store(leaves, position_of(leaf));
            *branches++ = (uint8_t)branch;
            previous = leaf;
        }
    }
}

KTST_TWO_PATHS(merge_blocks, merging->index->vector,
               (merger * merging, uint64_t left, uint8_t *leaves, uint8_t *branches),
               (merging, left, leaves, branches))

static void merge(ktst_job *job, const ktst_index *index, const ktst_run *runs, size_t count,
                  uint64_t first, uint64_t last, uint8_t *leaves, uint8_t *branches) {
    merger merging = {job,   index,
                      runs,  KTST_NEW(job, cursor, count),
                      count, .share = KTST_MAX(BLOCK / count, (size_t)LEAST_SHARE)};
    const size_t places = count * merging.share;
    merging.waiting = KTST_NEW(job, suffix, places);
    merging.place_mask = UINT64_MAX >> ktst_leading_zeros(places - 1);
    KTST_RESERVE(job, &merging.order, places);
    KTST_RESERVE(job, &merging.scratch, places);

    const uint64_t *cuts = cut_at(job, index, runs, count, first);
    for (size_t r = 0; r < count; r++) {
        merging.cursors[r] =
            (cursor){cuts[r], KTST_MIN(runs[r].count, cuts[r] + last - first), 0, 0};
        if (!cuts[r]) continue;
        suffix before = suffix_at(index, run_leaf(index, runs + r, cuts[r] - 1));
        if (!merging.previous.tail || precedes(index, merging.previous, before))
            merging.previous = before;
    }
    merge_blocks(&merging, last - first, leaves, branches);
}

ktst_status ktst_merge(ktst_job *job, const ktst_index *index, const ktst_run *runs,
                       size_t run_count, uint64_t first, uint64_t last, uint8_t *leaves,
                       uint8_t *branches) {
    KTST_GUARD(job, merge(job, index, runs, run_count, first, last, leaves, branches));
}
