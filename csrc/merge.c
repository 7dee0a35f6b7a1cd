/* Merges sorted runs into any range of the index's leaves.
 *
 * The order of the leaves is total, so a leaf's rank picks one cut through all the runs. A range
 * of ranks is therefore a range of prefixes, of exactly the size asked for however skewed the
 * genome, and it reads one slice of each run. The slices meet in a tree of losers. */
#include "text.h"

enum { BATCH = 256, RUN_BITS = 16, LENGTH_SHIFT = 56 };

/* `tail` is the leaf's length, position and run, so that (key, tail) sorts as the leaves do
 * wherever one word covers the depth. An empty run offers all ones. */
typedef struct {
    uint64_t key, tail;
} contender;

typedef struct {
    uint64_t next, end;
    unsigned taken;
    contender batch[BATCH];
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

KTST_INLINE contender contender_at(const ktst_index *index, uint64_t position, size_t run) {
    uint64_t length = ktst_leaf_length(index, position);
    return (contender){ktst_word(index, position) & ktst_head_mask(index, length),
                       length << LENGTH_SHIFT | position << RUN_BITS | run};
}

KTST_INLINE uint64_t position_of(contender leaf) { return leaf.tail << 8 >> (8 + RUN_BITS); }

/* Also prefetches the next batch's text, a leaf at a time, so that the merge never waits on it. */
KTST_INLINE contender take(const ktst_index *index, const ktst_run *runs, cursor *cursors,
                           size_t run) {
    cursor *from = cursors + run;
    if (KTST_RARE(from->taken == BATCH)) {
        uint64_t count = KTST_MIN(from->end - from->next, BATCH);
        for (uint64_t i = 0; i < count; i++)
            from->batch[i] = contender_at(index, run_leaf(index, runs + run, from->next + i), run);
        memset(from->batch + count, 0xff, (BATCH - count) * sizeof(contender));
        from->next += count;
        from->taken = 0;
    }
    if (from->next + from->taken < from->end) {
        uint64_t ahead = run_leaf(index, runs + run, from->next + from->taken);
        ktst_prefetch_word(index, ahead);
    }
    return from->batch[from->taken++];
}

KTST_INLINE bool beats(const ktst_index *index, bool deep, contender a, contender b) {
    if (deep && a.key == b.key && a.tail != UINT64_MAX && b.tail != UINT64_MAX)
        return ktst_leaf_before(index, position_of(a), position_of(b));
    __extension__ typedef unsigned __int128 both;
    return ((both)a.key << 64 | a.tail) < ((both)b.key << 64 | b.tail);
}

/* Leaves the loser at the node and the winner in `*rising`, without a branch. */
KTST_INLINE void play(const ktst_index *index, bool deep, contender *node, contender *rising) {
    uint64_t swap = -(uint64_t)beats(index, deep, *node, *rising);
    uint64_t key = (node->key ^ rising->key) & swap, tail = (node->tail ^ rising->tail) & swap;
    *node = (contender){node->key ^ key, node->tail ^ tail};
    *rising = (contender){rising->key ^ key, rising->tail ^ tail};
}

typedef struct {
    ktst_index index;
    const ktst_run *runs;
    cursor *cursors;
    contender *losers;
    size_t slots; /* a power of two, so that every leaf plays as many rounds */
    bool deep;
} tournament;

static contender play_subtree(const tournament *game, size_t node) {
    if (node >= game->slots)
        return take(&game->index, game->runs, game->cursors, node - game->slots);
    contender winner = play_subtree(game, 2 * node);
    game->losers[node] = play_subtree(game, 2 * node + 1);
    play(&game->index, game->deep, game->losers + node, &winner);
    return winner;
}

KTST_INLINE void play_out_body(ktst_job *job, const tournament *shared, contender previous,
                               uint64_t count, uint8_t *leaves, uint8_t *branches) {
    contender winner = play_subtree(shared, 1);
    const tournament game = *shared; /* a copy, which the stores below cannot alias */
    const ktst_index *index = &game.index;
    for (uint64_t made = 0; made < count; made++) {
        if (KTST_RARE(winner.tail == UINT64_MAX)) ktst_fail(job, KTST_DAMAGED);
        uint64_t branch = KTST_MIN(winner.tail, previous.tail) >> LENGTH_SHIFT;
        if (game.deep && branch && winner.key == previous.key)
            branch = ktst_leaves_share(&shared->index, position_of(previous), position_of(winner));
        else branch = KTST_MIN(branch, ktst_words_share(index, winner.key, previous.key));
        ktst_store(leaves + made * index->width, position_of(winner));
        branches[made] = (uint8_t)branch;
        previous = winner;

        size_t run = (uint16_t)winner.tail;
        winner = take(index, game.runs, game.cursors, run);
        for (size_t node = (game.slots + run) / 2; node; node /= 2)
            play(&shared->index, game.deep, game.losers + node, &winner);
    }
}

KTST_TWO_PATHS(play_out, game->index.vector,
               (ktst_job * job, const tournament *game, contender previous, uint64_t count,
                uint8_t *leaves, uint8_t *branches),
               (job, game, previous, count, leaves, branches))

static void merge(ktst_job *job, const ktst_index *index, const ktst_run *runs, size_t count,
                  uint64_t first, uint64_t last, uint8_t *leaves, uint8_t *branches) {
    tournament game = {*index, runs, .slots = 1, .deep = index->depth > index->per_word};
    while (game.slots < count) game.slots *= 2;
    game.cursors = KTST_ZEROS(job, cursor, game.slots);
    game.losers = KTST_NEW(job, contender, game.slots);
    for (size_t r = 0; r < game.slots; r++) game.cursors[r].taken = BATCH;

    const uint64_t *cuts = cut_at(job, index, runs, count, first);
    contender previous = {0, 0};
    for (size_t r = 0; r < count; r++) {
        game.cursors[r].next = cuts[r];
        game.cursors[r].end = KTST_MIN(runs[r].count, cuts[r] + last - first);
        if (!cuts[r]) continue;
        contender before = contender_at(index, run_leaf(index, runs + r, cuts[r] - 1), r);
        if (!previous.tail || beats(index, game.deep, previous, before)) previous = before;
    }
    play_out(job, &game, previous, last - first, leaves, branches);
}

ktst_status ktst_merge(ktst_job *job, const ktst_index *index, const ktst_run *runs,
                       size_t run_count, uint64_t first, uint64_t last, uint8_t *leaves,
                       uint8_t *branches) {
    KTST_GUARD(job, merge(job, index, runs, run_count, first, last, leaves, branches));
}
