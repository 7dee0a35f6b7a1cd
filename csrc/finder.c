/* Each variant of each seed is a probe. Probes pass through three stages in batches, and each
 * stage prefetches for the next: the lookup table, the leaves, the text.
 *
 * A hit is reported by the first seed that is within its budget there. One seed's probes cover
 * different leaves, so no hit is found twice. */
#include "finder.h"

#include <math.h>

#include "walk.h"

enum {
    PROBES = 256,
    CANDIDATES = 2048,
    AHEAD = 48,
    FEW_LEAVES = 3,
    WORTH_NARROWING = 128,
    SWEEP_SLICE = 1 << 20
};

typedef struct {
    const ktst_pattern *pattern;
    const ktst_plan *plan;
    ktst_tally *tally;
    unsigned seed, budget;
    uint64_t word;
    ktst_node node;
} probe;

struct ktst_finder {
    ktst_planner planner;
    ktst_words *hits, scratch;
    uint64_t limit;
    bool hasty;
    probe adding, probes[PROBES];
    size_t probe_count, candidate_count;
    uint64_t candidates[CANDIDATES + AHEAD]; /* start << 8 | probe */
};

ktst_finder *ktst_finder_new(ktst_job *job, const ktst_index *index, unsigned mismatches,
                             ktst_method method) {
    ktst_finder *finder = KTST_ZEROS(job, ktst_finder, 1);
    finder->planner = (ktst_planner){job, index, mismatches, .method = method};
    return finder;
}

KTST_INLINE bool is_first_seed(const ktst_index *index, const probe *from, uint64_t start) {
    for (unsigned i = 0; i <= from->seed; i++) {
        ktst_seed seed = from->plan->seeds[i];
        if (ktst_mismatches_in(index, from->pattern, start, seed.offset,
                               seed.offset + seed.length) <= seed.budget)
            return i == from->seed;
    }
    return false;
}

/* Most candidates fail on their first word, so that test runs alone and without a branch. */
KTST_INLINE void verify_body(ktst_finder *finder) {
    const ktst_index copy = *finder->planner.index, *index = &copy;
    const unsigned limit = finder->planner.errors;
    uint64_t *candidates = finder->candidates;
    size_t count = finder->candidate_count, kept = 0;
    finder->candidate_count = 0;
    ktst_poll(finder->planner.job);
    for (size_t i = 0; i < KTST_MIN(count, AHEAD); i++)
        ktst_prefetch_word(index, candidates[i] >> 8);
    for (size_t i = 0; i < count; i++) {
        ktst_prefetch_word(index, candidates[i + AHEAD] >> 8);
        uint64_t candidate = candidates[i], text = ktst_word(index, candidate >> 8);
        const ktst_pattern *pattern = finder->probes[candidate & 255].pattern;
        candidates[kept] = candidate;
        kept += ktst_popcount(ktst_differences(index, pattern, 0, text)) <= limit;
    }
    for (size_t i = 0; i < kept; i++)
        __builtin_prefetch(ktst_text_at(index, candidates[i] >> 8) + 24);
    ktst_words *hits = finder->hits;
    KTST_RESERVE(finder->planner.job, hits, hits->count + kept);
    for (size_t i = 0; i < kept; i++) {
        const probe *from = finder->probes + (candidates[i] & 255);
        const ktst_pattern *pattern = from->pattern;
        uint64_t start = candidates[i] >> 8;
        if (!ktst_is_known(index, start, pattern->length)) continue;
        unsigned errors = ktst_mismatches(index, pattern, start, limit);
        if (errors > limit || (limit && !is_first_seed(index, from, start))) continue;
        if (++from->tally->found > finder->limit) from->tally->given_up = true;
        else hits->at[hits->count++] = ktst_hit(from->tally->query, start, pattern->minus, errors);
    }
}

KTST_TWO_PATHS(verify, finder->planner.index->vector, (ktst_finder * finder), (finder))

/* Goes on below the lookup table for as long as the seed allows only one symbol. */
static ktst_node narrow(const ktst_index *index, const probe *from) {
    ktst_seed seed = from->plan->seeds[from->seed];
    ktst_node node = from->node;
    unsigned reach = KTST_MIN(seed.offset + seed.length - seed.origin, index->depth);
    while (!from->budget && node.last - node.first > WORTH_NARROWING) {
        size_t offset = seed.origin + node.depth;
        unsigned plain = 0;
        while (plain < index->per_word && node.depth + plain < reach &&
               ktst_pattern_choices(index, from->pattern, offset + plain) == 1)
            plain++;
        if (!plain) break;
        node = ktst_narrow(index, node, ktst_pattern_value(index, from->pattern, offset), plain);
    }
    return node;
}

/* A start outside the text becomes its end, where nothing is found. */
KTST_INLINE void list_starts(const ktst_index *index, const uint8_t *leaves, unsigned width,
                             size_t count, uint64_t offset, size_t which, uint64_t *restrict out) {
    const int64_t symbols = (int64_t)index->symbols;
    for (size_t i = 0; i < count; i++) {
        uint32_t low;
        memcpy(&low, leaves + i * width, sizeof low);
        uint64_t high = width > sizeof low ? leaves[i * width + sizeof low] : 0;
        int64_t start = (int64_t)((high << 32 | low) - offset);
        out[i] = (uint64_t)(start < 0 || start > symbols ? symbols : start) << 8 | which;
    }
}

KTST_INLINE void queue_leaves_body(ktst_finder *finder, size_t which, ktst_node node) {
    const ktst_index *index = finder->planner.index;
    const probe *from = finder->probes + which;
    const uint64_t offset = from->plan->seeds[from->seed].origin;
    while (node.first < node.last && !from->tally->given_up) {
        size_t count = KTST_MIN(node.last - node.first, CANDIDATES - finder->candidate_count);
        const uint8_t *leaves = ktst_leaf_at(index, node.first);
        uint64_t *out = finder->candidates + finder->candidate_count;
        if (index->width == 4) list_starts(index, leaves, 4, count, offset, which, out);
        else list_starts(index, leaves, 5, count, offset, which, out);
        node.first += count;
        if ((finder->candidate_count += count) == CANDIDATES) verify(finder);
    }
}

KTST_TWO_PATHS(queue_leaves, finder->planner.index->vector,
               (ktst_finder * finder, size_t which, ktst_node node), (finder, which, node))

KTST_INLINE void prefetch_leaves(const ktst_index *index, ktst_node node) {
    const uint8_t *first = ktst_leaf_at(index, node.first);
    size_t bytes = KTST_MIN((node.last - node.first) * index->width, 1024);
    for (size_t line = 0; line < bytes; line += 64) __builtin_prefetch(first + line, 0, 2);
    __builtin_prefetch(first + bytes, 0, 2);
}

/* A binary search for a probe's first word among its leaves. */
typedef struct {
    ktst_node *node;
    uint64_t key, probed;
    unsigned length;
} descent;

/* Halves the range, or settles it if the probed leaf matches. Returns whether to go on. */
KTST_INLINE bool descend(const ktst_index *index, const descent *search) {
    ktst_node *node = search->node;
    uint64_t middle = (node->first + node->last) / 2;
    uint64_t present = KTST_MIN(ktst_suffix_length(index, search->probed), search->length);
    uint64_t key = ktst_word(index, search->probed) & ktst_head_mask(index, present);
    if (key == search->key && present == search->length) {
        uint64_t first = middle, last = middle + 1;
        while (first > node->first && index->branches[first] >= present) first--;
        while (last < node->last && index->branches[last] >= present) last++;
        *node = (ktst_node){first, last, search->length};
        return false;
    }
    bool below = key <= search->key;
    node->first = below ? middle + 1 : node->first;
    node->last = below ? node->last : middle;
    return node->last - node->first > FEW_LEAVES;
}

/* Exact seeds go on below the lookup table. Their searches run in step, so the misses overlap. */
KTST_INLINE void descend_all_body(ktst_finder *finder) {
    const ktst_index copy = *finder->planner.index, *index = &copy;
    descent searches[PROBES];
    size_t count = 0;
    for (probe *from = finder->probes; from < finder->probes + finder->probe_count; from++) {
        ktst_seed seed = from->plan->seeds[from->seed];
        unsigned length = KTST_MIN(seed.offset + seed.length - seed.origin,
                                   KTST_MIN(index->depth, index->per_word));
        if (from->budget || from->pattern->degenerate || length <= from->node.depth) continue;
        uint64_t rest = ktst_pattern_value(index, from->pattern, seed.origin) &
                        ktst_head_mask(index, length) & ~ktst_head_mask(index, from->node.depth);
        searches[count] = (descent){&from->node, from->word | rest, 0, length};
        count += from->node.last - from->node.first > FEW_LEAVES;
    }
    while (count) {
        for (descent *search = searches; search < searches + count; search++) {
            uint64_t middle = (search->node->first + search->node->last) / 2;
            search->probed = ktst_leaf(index, middle);
            ktst_prefetch_word(index, search->probed);
            __builtin_prefetch(index->branches + middle);
        }
        size_t going = 0;
        for (size_t i = 0; i < count; i++) {
            searches[going] = searches[i];
            const ktst_node *node = searches[going].node;
            going += descend(index, searches + going);
            __builtin_prefetch(ktst_leaf_at(index, (node->first + node->last) / 2));
        }
        count = going;
    }
}

KTST_TWO_PATHS(descend_all, finder->planner.index->vector, (ktst_finder * finder), (finder))

static void run_probes(ktst_finder *finder) {
    const ktst_index *index = finder->planner.index;
    for (size_t i = 0; i < finder->probe_count; i++) {
        probe *next = finder->probes + i;
        next->node = ktst_lookup(index, next->word, next->node.depth);
        prefetch_leaves(index, next->node);
    }
    descend_all(finder);
    for (size_t i = 0; i < finder->probe_count; i++) {
        const probe *next = finder->probes + i;
        ktst_node node = next->node;
        if (next->tally->given_up) continue;
        if (node.last - node.first > WORTH_NARROWING) node = narrow(index, next);
        if (finder->hasty && node.last - node.first > finder->limit) next->tally->given_up = true;
        queue_leaves(finder, i, node);
    }
    verify(finder);
    finder->probe_count = 0;
}

static void add_probe(void *context, uint64_t word, unsigned length, unsigned budget) {
    ktst_finder *finder = context;
    const ktst_index *index = finder->planner.index;
    uint64_t code = ktst_lookup_code(index, word);
    __builtin_prefetch(ktst_lookup_at(index, code));
    __builtin_prefetch(
        ktst_lookup_at(index, code + (UINT64_C(1) << (index->prefix - length) * index->bits)));
    probe *next = finder->probes + finder->probe_count++;
    *next = finder->adding;
    next->word = word;
    next->node.depth = length;
    next->budget = budget;
    if (finder->probe_count == PROBES) run_probes(finder);
}

void ktst_finder_begin(ktst_finder *finder, ktst_words *hits, uint64_t limit) {
    finder->hits = hits;
    finder->limit = limit;
    finder->hasty = !finder->planner.errors;
}

void ktst_finder_add(ktst_finder *finder, const ktst_pattern *pattern, ktst_tally *tally) {
    const ktst_plan *plan = ktst_plan_for(&finder->planner, pattern);
    tally->given_up |= plan->sweep;
    for (unsigned seed = 0; seed < plan->count && !tally->given_up; seed++) {
        finder->adding = (probe){pattern, plan, tally, .seed = seed};
        ktst_seed_variants(&finder->planner, pattern, plan->seeds[seed], add_probe, finder);
    }
}

void ktst_finder_end(ktst_finder *finder) {
    run_probes(finder);
    ktst_planner_forget(&finder->planner);
}

static void sweep_all(ktst_finder *finder, const ktst_pattern *patterns, size_t count,
                      uint64_t from, uint64_t to, ktst_words *hits) {
    const ktst_planner *planner = &finder->planner;
    for (size_t i = 0; i < count; i++)
        ktst_sweep(planner->job, planner->index, patterns + i, planner->errors, from, to, hits);
}

bool ktst_find(ktst_finder *finder, const ktst_pattern *patterns, size_t count, uint64_t limit,
               ktst_words *hits) {
    ktst_tally tally = {0};
    hits->count = 0;
    ktst_finder_begin(finder, hits, limit);
    finder->hasty = false;
    for (size_t i = 0; i < count; i++) ktst_finder_add(finder, patterns + i, &tally);
    ktst_finder_end(finder);
    if (tally.found > limit) return false;
    if (tally.given_up) {
        hits->count = 0;
        for (uint64_t from = 0; from < finder->planner.index->symbols; from += SWEEP_SLICE) {
            sweep_all(finder, patterns, count, from, from + SWEEP_SLICE, hits);
            if (hits->count > limit) return false;
        }
    }
    ktst_sort_words(finder->planner.job, hits->at, hits->count, &finder->scratch);
    return true;
}

void ktst_find_between(ktst_finder *finder, const ktst_pattern *patterns, size_t count,
                       uint64_t from, uint64_t to, ktst_words *hits) {
    hits->count = 0;
    sweep_all(finder, patterns, count, from, to, hits);
    ktst_sort_words(finder->planner.job, hits->at, hits->count, &finder->scratch);
}

typedef struct {
    const ktst_index *index;
    probe from;
    double cost;
} estimate;

static void count_probe(void *context, uint64_t word, unsigned length, unsigned budget) {
    estimate *sum = context;
    sum->from.node = ktst_lookup(sum->index, word, length);
    sum->from.budget = budget;
    ktst_node node = narrow(sum->index, &sum->from);
    sum->cost += 1 + (double)(node.last - node.first);
}

double ktst_finder_cost(ktst_finder *finder, const ktst_pattern *pattern) {
    const ktst_plan *plan = ktst_plan_for(&finder->planner, pattern);
    estimate sum = {finder->planner.index, {pattern, .plan = plan}, plan->sweep ? INFINITY : 0};
    for (; !plan->sweep && sum.from.seed < plan->count; sum.from.seed++)
        ktst_seed_variants(&finder->planner, pattern, plan->seeds[sum.from.seed], count_probe,
                           &sum);
    ktst_planner_forget(&finder->planner);
    return sum.cost;
}
