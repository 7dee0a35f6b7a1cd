/* Seeds with edits give the places where the query can lie. Myers' bit-vector method then gives,
 * for each end in those windows, the least edit distance of the query to text that ends there.
 *
 * A hit is a local minimum of that distance, and the last end of a level stretch. The minus strand
 * is read backwards and complemented, so that the rule is the same on both strands. */
#include "edits.h"

#include "alphabet.h"
#include "seeds.h"
#include "sort.h"

/* Past this many places, aligning the whole text needs less memory. */
enum { MOST_PLACES = 1 << 23, FAR = KTST_MAX_ERRORS + 1, MOST_SIFTED = 4, AHEAD = 24 };

struct ktst_aligner {
    ktst_planner planner;
    int64_t length;
    size_t blocks;
    ktst_words matches; /* for each symbol and block of 64 letters, those that match it */
    ktst_words rises, falls, places, scratch;
    ktst_words hits; /* start << 16 | (size - length + 128) << 8 | minus << 7 | edits */
    KTST_LIST(uint8_t) band;
    KTST_LIST(char) steps;
    uint64_t seed_offset;
};

/* Text as a strand reads it: `size` symbols from `edge`, forwards or backwards. */
typedef struct {
    uint64_t edge;
    int64_t size;
    bool minus;
} reading;

KTST_INLINE unsigned symbol_in(const ktst_index *index, reading text, int64_t offset) {
    return text.minus ? 3 - ktst_symbol(index, text.edge - 1 - (uint64_t)offset)
                      : ktst_symbol(index, text.edge + (uint64_t)offset);
}

ktst_aligner *ktst_aligner_new(ktst_job *job, const ktst_index *index, unsigned edits,
                               ktst_method method) {
    ktst_aligner *aligner = KTST_ZEROS(job, ktst_aligner, 1);
    aligner->planner = (ktst_planner){job, index, edits, true, .method = method};
    return aligner;
}

static void set_query(ktst_aligner *aligner, const ktst_pattern *pattern) {
    ktst_job *job = aligner->planner.job;
    const ktst_index *index = aligner->planner.index;
    size_t symbols = (size_t)1 << index->bits, blocks = (pattern->length + 63) / 64;
    aligner->length = pattern->length;
    aligner->blocks = blocks;
    KTST_RESERVE(job, &aligner->matches, symbols * blocks);
    KTST_RESERVE(job, &aligner->rises, blocks);
    KTST_RESERVE(job, &aligner->falls, blocks);
    memset(aligner->matches.at, 0, symbols * blocks * sizeof(uint64_t));
    for (unsigned symbol = 0; symbol < symbols; symbol++)
        for (size_t i = 0; i < pattern->length; i++)
            if (ktst_letter_matches(index->alphabet, pattern->letters[i], symbol))
                aligner->matches.at[symbol * blocks + i / 64] |= UINT64_C(1) << i % 64;
}

static bool differs(const ktst_aligner *aligner, int64_t letter, reading text, int64_t offset) {
    unsigned symbol = symbol_in(aligner->planner.index, text, offset);
    return !(aligner->matches.at[symbol * aligner->blocks + (size_t)letter / 64] >> letter % 64 &
             1);
}

/* Aligns the query so that it ends where the text does, with `edits` edits. Leaves the steps in
 * reverse and returns the offset where it starts. From the end, a match or mismatch is preferred
 * to an insertion, and that to a deletion. */
static int64_t trace(ktst_aligner *aligner, reading text, int64_t edits) {
    int64_t length = aligner->length, width = 2 * edits + 3;
    int64_t shift = text.size - length - edits - 1; /* cell (i, d) ends at offset i + d + shift */
    KTST_RESERVE(aligner->planner.job, &aligner->band, (size_t)((length + 1) * width));
    KTST_RESERVE(aligner->planner.job, &aligner->steps, (size_t)(length + edits));
    uint8_t *band = aligner->band.at;
    memset(band, FAR, (size_t)((length + 1) * width));
    for (int64_t i = 0; i <= length; i++) {
        for (int64_t d = KTST_MAX(1, -i - shift); d < width - 1 && i + d + shift <= text.size;
             d++) {
            uint8_t *cell = band + i * width + d;
            int cost = i ? KTST_MIN(cell[1 - width], cell[-1]) + 1 : 0;
            if (i && i + d + shift > 0) {
                int diagonal = cell[-width] + differs(aligner, i - 1, text, i + d + shift - 1);
                cost = KTST_MIN(cost, diagonal);
            }
            *cell = (uint8_t)KTST_MIN(cost, FAR);
        }
    }
    int64_t i = length, d = edits + 1;
    for (aligner->steps.count = 0; i; aligner->steps.count++) {
        const uint8_t *cell = band + i * width + d;
        char *step = aligner->steps.at + aligner->steps.count;
        int64_t end = i + d + shift;
        bool different = end > 0 && differs(aligner, i - 1, text, end - 1);
        if (end > 0 && *cell == cell[-width] + different) *step = different ? 'X' : '=';
        else *step = *cell == cell[1 - width] + 1 ? 'I' : 'D';
        i -= *step != 'D';
        d += (*step == 'I') - (*step == 'D');
    }
    return d + shift;
}

static void add_hit(ktst_aligner *aligner, reading text, int64_t end, unsigned edits) {
    text.size = end;
    int64_t first = edits ? trace(aligner, text, edits) : end - aligner->length;
    uint64_t start = text.minus ? text.edge - (uint64_t)end : text.edge + (uint64_t)first;
    uint64_t excess = (uint64_t)(end - first - aligner->length + 128);
    KTST_PUSH(aligner->planner.job, &aligner->hits,
              start << 16 | excess << 8 | (uint64_t)text.minus << 7 | edits);
}

/* Moves one block of the column on by a symbol. Takes and returns the change along the row, at the
 * block's top and at its bit `last`. */
KTST_INLINE int advance(uint64_t *rises, uint64_t *falls, uint64_t matches, int change,
                        unsigned last) {
    uint64_t vertical = matches | *falls;
    matches |= change < 0;
    uint64_t horizontal = (((matches & *rises) + *rises) ^ *rises) | matches;
    uint64_t up = *falls | ~(horizontal | *rises), down = *rises & horizontal;
    int below = (int)(up >> last & 1) - (int)(down >> last & 1);
    up = up << 1 | (change > 0);
    down = down << 1 | (change < 0);
    *rises = down | ~(vertical | up);
    *falls = up & vertical;
    return below;
}

static void align_window(ktst_aligner *aligner, reading text) {
    const ktst_index *index = aligner->planner.index;
    const size_t upper = aligner->blocks - 1;
    const unsigned last = (unsigned)(aligner->length - 1) % 64;
    const int64_t limit = aligner->planner.errors;
    uint64_t rises = UINT64_MAX, falls = 0;
    for (size_t block = 0; block < upper; block++) {
        aligner->rises.at[block] = UINT64_MAX;
        aligner->falls.at[block] = 0;
    }
    int64_t distance = aligner->length;
    bool falling = false;
    for (int64_t end = 0; end < text.size; end++) {
        const uint64_t *matches = aligner->matches.at + symbol_in(index, text, end) * (upper + 1);
        int change = 0;
        if (end % 4096 == 0) ktst_poll(aligner->planner.job);
        for (size_t block = 0; block < upper; block++)
            change = advance(aligner->rises.at + block, aligner->falls.at + block, matches[block],
                             change, 63);
        change = advance(&rises, &falls, matches[upper], change, last);
        if (KTST_RARE(distance <= limit) && falling && change > 0)
            add_hit(aligner, text, end, (unsigned)distance);
        falling = change ? change < 0 : falling;
        distance += change;
    }
    if (distance <= limit && falling) add_hit(aligner, text, text.size, (unsigned)distance);
}

static void align_between(ktst_aligner *aligner, uint64_t from, uint64_t to, bool minus) {
    for (ktst_span piece = {from, from}; ktst_next_piece(aligner->planner.index, &piece, to);) {
        int64_t size = (int64_t)(piece.end - piece.start);
        align_window(aligner, (reading){minus ? piece.end : piece.start, size, minus});
    }
}

/* A place is where the pattern would end if it had no insertions or deletions. */
static void add_places(void *context, uint64_t word, unsigned length, unsigned budget) {
    (void)budget;
    ktst_aligner *aligner = context;
    const ktst_index *index = aligner->planner.index;
    ktst_node node = ktst_lookup(index, word, length);
    uint64_t ahead = (uint64_t)aligner->length - aligner->seed_offset;
    for (; node.first < node.last && aligner->places.count < MOST_PLACES; node.first++)
        KTST_PUSH(aligner->planner.job, &aligner->places, ktst_leaf(index, node.first) + ahead);
}

/* A lower bound on the edits in the pattern's first word, laid within `edits` of `start`: follow
 * whichever shift matches longest, and pay one edit to step over where it stops. */
KTST_INLINE bool may_align(const ktst_index *index, const ktst_pattern *pattern, uint64_t start,
                           unsigned edits) {
    uint64_t shifts[2 * MOST_SIFTED + 1], left = UINT64_MAX;
    for (unsigned i = 0; i <= 2 * edits; i++)
        shifts[i] = ktst_differences(index, pattern, 0, ktst_word(index, start - edits + i));
    for (unsigned round = 0; round <= edits; round++) {
        uint64_t latest = UINT64_MAX;
        for (unsigned i = 0; i <= 2 * edits; i++) latest = KTST_MIN(latest, shifts[i] & left);
        if (round == edits) return !latest;
        left = UINT64_MAX >> 1 >> __builtin_clzll(latest | 1);
    }
    return true;
}

/* Drops most of the places from `first` on that hold no hit, before they are sorted. */
KTST_INLINE void sift_places_body(ktst_aligner *aligner, const ktst_pattern *pattern,
                                  size_t first) {
    const ktst_index copy = *aligner->planner.index, *index = &copy;
    const unsigned edits = aligner->planner.errors;
    uint64_t *places = aligner->places.at;
    size_t kept = first, count = aligner->places.count;
    for (size_t i = first; i < count; i++) {
        uint64_t ahead = places[KTST_MIN(i + AHEAD, count - 1)] - pattern->length;
        ktst_prefetch_around(index, KTST_MIN(ahead, index->symbols));
        uint64_t start = places[i] - pattern->length;
        bool at_edge = start < edits || start >= index->symbols;
        places[kept] = places[i];
        kept += at_edge || may_align(index, pattern, start, edits);
    }
    aligner->places.count = kept;
}

KTST_TWO_PATHS(sift_places, aligner->planner.index->vector,
               (ktst_aligner * aligner, const ktst_pattern *pattern, size_t first),
               (aligner, pattern, first))

/* Windows that touch are joined, so every distance within the limit is computed in full. */
static void align_pattern(ktst_aligner *aligner, const ktst_pattern *pattern) {
    ktst_planner *planner = &aligner->planner;
    const ktst_plan *plan = ktst_plan_for(planner, pattern);
    ktst_words *places = &aligner->places;
    places->count = 0;
    for (unsigned i = 0; !plan->sweep && i < plan->count; i++) {
        aligner->seed_offset = plan->seeds[i].offset;
        size_t first = places->count;
        ktst_seed_variants(planner, pattern, plan->seeds[i], add_places, aligner);
        if (planner->errors <= MOST_SIFTED && places->count < MOST_PLACES)
            sift_places(aligner, pattern, first);
    }
    if (plan->sweep || places->count == MOST_PLACES) {
        align_between(aligner, 0, planner->index->symbols, pattern->minus);
        return;
    }
    ktst_sort_words(planner->job, places->at, places->count, &aligner->scratch);
    uint64_t before = pattern->length + planner->errors, after = planner->errors;
    for (size_t first = 0, last; first < places->count; first = last + 1) {
        for (last = first; last + 1 < places->count; last++)
            if (places->at[last + 1] > places->at[last] + after + before) break;
        if (last + 4 < places->count) ktst_prefetch_word(planner->index, places->at[last + 4] - 1);
        uint64_t from = places->at[first] - KTST_MIN(places->at[first], before);
        align_between(aligner, from, places->at[last] + after, pattern->minus);
    }
}

size_t ktst_align_all(ktst_aligner *aligner, const ktst_pattern *patterns, size_t count) {
    aligner->hits.count = 0;
    set_query(aligner, patterns);
    for (size_t i = 0; i < count; i++) align_pattern(aligner, patterns + i);
    ktst_planner_forget(&aligner->planner);
    ktst_sort_words(aligner->planner.job, aligner->hits.at, aligner->hits.count, &aligner->scratch);
    return aligner->hits.count;
}

ktst_match ktst_aligned_match(const ktst_aligner *aligner, size_t which) {
    uint64_t hit = aligner->hits.at[which], start = hit >> 16;
    uint64_t size = (uint64_t)aligner->length + (hit >> 8 & 255) - 128;
    return (ktst_match){start, start + size, ktst_hit_errors(hit), ktst_hit_minus(hit)};
}

/* At most 2 * KTST_MAX_ERRORS + 1 operations of up to 8 characters each, so a row has room. */
char *ktst_put_cigar(ktst_aligner *aligner, char *out, ktst_match match) {
    reading text = {match.minus ? match.end : match.start, (int64_t)(match.end - match.start),
                    match.minus};
    trace(aligner, text, match.errors);
    const char *steps = aligner->steps.at;
    for (size_t end = aligner->steps.count, start; end; end = start) {
        for (start = end - 1; start && steps[start - 1] == steps[start];) start--;
        out = ktst_put_digits(out, end - start);
        *out++ = steps[start];
    }
    *out = '\t';
    return out + 1;
}
