/* A few long seeds with errors cost many lookups; many exact seeds cost many candidates. The
 * planner estimates both for each way to cut, as if the text were random, and takes the least. */
#include "seeds.h"

#include <math.h>

enum { LONGEST_SEED = 32, LARGEST_BUDGET = 4 };

/* In candidates verified: a lookup, a binary search below the table, an alignment with edits. */
static const double LOOKUP_COST = 10, NARROW_COST = 150, ALIGN_COST = 20;

/* Sets the seed's cheapest lookup length and returns its cost. Without a pattern, every letter is
 * taken to be plain. */
static double price_seed(const ktst_planner *planner, const ktst_pattern *pattern,
                         ktst_seed *seed) {
    const ktst_index *index = planner->index;
    double size = ktst_alphabet_size(index), leaves = (double)index->leaf_count;
    double verify = planner->edits ? ALIGN_COST : 1, best = INFINITY;
    seed->origin = seed->offset;
    double variants[LARGEST_BUDGET + 1] = {1}; /* by the errors that they have spent */
    for (unsigned length = 1; length <= KTST_MIN(seed->length, index->prefix); length++) {
        double choices =
            pattern ? ktst_pattern_choices(index, pattern, seed->offset + length - 1) : 1;
        double others = size - choices + (planner->edits ? 2 * size : 0), all = 0;
        for (unsigned spent = seed->budget + 1u; spent--;) {
            variants[spent] =
                variants[spent] * choices + (spent ? variants[spent - 1] * others : 0);
            all += variants[spent];
        }
        leaves /= size;
        double cost = all * (LOOKUP_COST + leaves * verify);
        if (length == index->prefix && !planner->edits) {
            unsigned rest = KTST_MIN(seed->length, index->depth) - length;
            double saved = leaves - leaves / pow(size, rest) - NARROW_COST;
            cost -= variants[seed->budget] * KTST_MAX(saved, 0);
        }
        if (cost < best) {
            best = cost;
            seed->lookup = (uint8_t)length;
        }
    }
    return best;
}

/* The strings that a plain seed and `extra` symbols beside it can be within the limits. */
static double count_variants(const ktst_planner *planner, ktst_seed seed, unsigned extra) {
    double others = ktst_alphabet_size(planner->index) - 1, inside = 1, all = 0;
    for (unsigned own = 0; own <= seed.budget; own++) {
        double outside = 1;
        for (unsigned beside = 0; beside <= KTST_MIN(extra, planner->errors - own); beside++) {
            all += inside * outside;
            outside *= others * (extra - beside) / (beside + 1);
        }
        inside *= others * (seed.length - own) / (own + 1);
    }
    return all;
}

/* As price_seed, for a plain seed in a pattern of `length`. It is widened where that pays. */
static double price_widened(const ktst_planner *planner, ktst_seed *seed, size_t length) {
    const ktst_index *index = planner->index;
    double best = price_seed(planner, NULL, seed);
    size_t widest = planner->edits ? 0 : KTST_MIN(length, index->prefix);
    for (unsigned lookup = seed->length + 1; lookup <= widest; lookup++) {
        double leaves = (double)index->leaf_count / pow(ktst_alphabet_size(index), lookup);
        double cost =
            count_variants(planner, *seed, lookup - seed->length) * (LOOKUP_COST + leaves);
        if (cost >= best) continue;
        best = cost;
        seed->lookup = (uint8_t)lookup;
        seed->origin = (uint32_t)KTST_MIN(seed->offset, length - lookup);
    }
    return best;
}

/* `count` seeds, of which the first `heavy` have one more error and share `heavy_symbols`. */
typedef struct {
    unsigned count, heavy, budget;
    size_t heavy_symbols, light_symbols;
} cut;

static size_t seed_length(cut chosen, unsigned seed) {
    bool heavy = seed < chosen.heavy;
    size_t symbols = heavy ? chosen.heavy_symbols : chosen.light_symbols;
    size_t among = heavy ? chosen.heavy : chosen.count - chosen.heavy;
    return (symbols + (heavy ? seed : seed - chosen.heavy)) / among;
}

static double price_cut(const ktst_planner *planner, cut tried, size_t room) {
    double cost = 0, each = 0;
    ktst_seed priced = {0};
    for (unsigned i = 0; i < tried.count; i++) {
        ktst_seed seed = {.length = (uint32_t)seed_length(tried, i),
                          .budget = (uint8_t)(tried.budget + (i < tried.heavy))};
        if (seed.length <= seed.budget || seed.budget > LARGEST_BUDGET) return INFINITY;
        if (seed.length != priced.length || seed.budget != priced.budget)
            each = price_widened(planner, &seed, room);
        priced = seed;
        cost += each;
    }
    return cost;
}

/* Has no seeds if the symbols are too few for the errors. Only a plain pattern's can widen. */
static cut cheapest_cut(const ktst_planner *planner, size_t symbols, bool plain) {
    cut best = {0};
    double least = INFINITY;
    unsigned shares = planner->errors + 1;
    for (unsigned count = 1; count <= shares; count++) {
        cut tried = {count, shares % count, shares / count - 1, 0, symbols};
        size_t longest = tried.heavy ? KTST_MIN(symbols / count, LONGEST_SEED) : 1;
        for (size_t light = 1; light <= longest; light++) {
            if (tried.heavy) {
                tried.light_symbols = light * (count - tried.heavy);
                tried.heavy_symbols = symbols - tried.light_symbols;
            }
            double cost = price_cut(planner, tried, plain ? symbols : 0);
            if (cost < least) {
                least = cost;
                best = tried;
            }
        }
    }
    return best;
}

static bool is_wildcard(const ktst_index *index, const ktst_pattern *pattern, size_t offset) {
    return ktst_pattern_choices(index, pattern, offset) == ktst_alphabet_size(index);
}

/* Moves a seed's start forward, within its length, to where it is cheapest. */
static double place_seed(const ktst_planner *planner, const ktst_pattern *pattern,
                         ktst_seed *seed) {
    double least = price_seed(planner, pattern, seed);
    ktst_seed tried = *seed;
    while (--tried.length > tried.budget) {
        if (is_wildcard(planner->index, pattern, ++tried.offset)) continue;
        double cost = price_seed(planner, pattern, &tried);
        if (cost < least) {
            least = cost;
            *seed = tried;
        }
    }
    return least;
}

/* Seeds need only this much of a long pattern. */
static size_t useful_symbols(const ktst_planner *planner) {
    return (size_t)(planner->errors + 1) * LONGEST_SEED;
}

/* Wildcards select nothing, so the cut shares out the other letters. */
static ktst_plan *make_plan(const ktst_planner *planner, const ktst_pattern *pattern) {
    const ktst_index *index = planner->index;
    size_t symbols = 0;
    for (size_t i = 0; i < pattern->length && symbols < useful_symbols(planner); i++)
        symbols += !is_wildcard(index, pattern, i);
    cut chosen = cheapest_cut(planner, symbols, !pattern->degenerate);
    ktst_plan *plan = ktst_zeros(planner->job, 1, sizeof *plan + chosen.count * sizeof(ktst_seed));
    plan->count = chosen.count;
    uint32_t offset = 0;
    for (unsigned i = 0; i < chosen.count; i++) {
        while (is_wildcard(index, pattern, offset)) offset++;
        ktst_seed *seed = plan->seeds + i;
        *seed = (ktst_seed){offset, .budget = (uint8_t)(chosen.budget + (i < chosen.heavy))};
        for (size_t left = seed_length(chosen, i); left; offset++)
            left -= !is_wildcard(index, pattern, offset);
        seed->length = offset - seed->offset;
        plan->cost += pattern->degenerate ? place_seed(planner, pattern, seed)
                                          : price_widened(planner, seed, symbols);
    }
    double sweep =
        planner->edits ? (double)index->leaf_count : ktst_sweep_cost(index, planner->errors);
    plan->sweep = !plan->count || planner->method == KTST_BY_SCAN ||
                  (planner->method == KTST_BY_COST && plan->cost > sweep);
    if (plan->sweep) plan->cost = sweep;
    return plan;
}

const ktst_plan *ktst_plan_for(ktst_planner *planner, const ktst_pattern *pattern) {
    if (pattern->degenerate) {
        ktst_plan *plan = make_plan(planner, pattern);
        KTST_PUSH(planner->job, &planner->passing, plan);
        return plan;
    }
    if (!planner->by_length)
        planner->by_length = KTST_ZEROS(planner->job, ktst_plan *, useful_symbols(planner) + 1);
    ktst_plan **shared = planner->by_length + KTST_MIN(pattern->length, useful_symbols(planner));
    if (!*shared) *shared = make_plan(planner, pattern);
    return *shared;
}

void ktst_planner_forget(ktst_planner *planner) {
    while (planner->passing.count)
        ktst_release(planner->job, planner->passing.at[--planner->passing.count]);
}

typedef struct {
    const ktst_planner *planner;
    const ktst_pattern *pattern;
    ktst_seed seed;
    unsigned lowest, highest; /* the symbol codes that the text can hold */
    ktst_variant_visitor *visit;
    void *context;
} speller;

/* `word` has `length` symbols of text, which stand for `used` symbols of the seed. */
static void spell(const speller *from, uint64_t word, unsigned length, unsigned used,
                  unsigned budget) {
    const ktst_index *index = from->planner->index;
    const ktst_pattern *pattern = from->pattern;
    size_t offset = from->seed.offset + used;
    unsigned rest = KTST_MIN(from->seed.lookup - length, from->seed.length - used);
    if (rest && !budget && !pattern->degenerate) {
        uint64_t value = ktst_pattern_value(index, pattern, offset) & ktst_head_mask(index, rest);
        from->visit(from->context, word | value >> length * index->bits, length + rest, 0);
        return;
    }
    if (!rest) {
        from->visit(from->context, word, length, budget);
        return;
    }
    bool indels = from->planner->edits && budget;
    if (indels) spell(from, word, length, used + 1, budget - 1);
    for (unsigned symbol = from->lowest; symbol <= from->highest; symbol++) {
        uint64_t longer = word | (uint64_t)symbol << (64 - (length + 1) * index->bits);
        bool matches = ktst_pattern_accepts(index, pattern, offset, symbol);
        if (matches || budget) spell(from, longer, length + 1, used + 1, budget - !matches);
        if (indels && used && !matches) spell(from, longer, length + 1, used, budget - 1);
    }
}

/* For a widened seed. `budget` is what is left of the seed's, and `errors` of the pattern's. */
static void spell_widened(const speller *from, uint64_t word, unsigned length, unsigned budget,
                          unsigned errors) {
    const ktst_index *index = from->planner->index;
    const size_t offset = from->seed.origin + length;
    const unsigned rest = from->seed.lookup - length;
    const bool inside = offset - from->seed.offset < from->seed.length;
    uint64_t own = ktst_pattern_value(index, from->pattern, offset);
    if (!errors || !rest ||
        (inside && !budget && offset + rest <= from->seed.offset + from->seed.length)) {
        word |= (own & ktst_head_mask(index, rest)) >> length * index->bits;
        from->visit(from->context, word, from->seed.lookup, 0);
        return;
    }
    for (unsigned symbol = from->lowest; symbol <= from->highest; symbol++) {
        uint64_t longer = word | (uint64_t)symbol << (64 - (length + 1) * index->bits);
        bool differs = symbol != own >> (64 - index->bits);
        if (!differs || !inside || budget)
            spell_widened(from, longer, length + 1, budget - (differs && inside), errors - differs);
    }
}

void ktst_seed_variants(const ktst_planner *planner, const ktst_pattern *pattern, ktst_seed seed,
                        ktst_variant_visitor *visit, void *context) {
    static const unsigned codes[][2] = {
        [KTST_DNA] = {0, 3}, [KTST_PROTEIN] = {'*', 'Z'}, [KTST_TEXT] = {' ', '~'}};
    const unsigned *range = codes[planner->index->alphabet];
    speller from = {planner, pattern, seed, range[0], range[1], visit, context};
    if (seed.lookup > seed.length) spell_widened(&from, 0, 0, seed.budget, planner->errors);
    else spell(&from, 0, 0, 0, seed.budget);
}
