/* Structured motifs: boxes with ranges of gaps between them.
 *
 * The hits of the most selective box are carried out to the last box and then back to the first,
 * as sorted lists with the fewest mismatches at each place. A step costs the union of its gap
 * windows, so wide gaps add up and do not multiply. What is left are exactly the places that can
 * finish a match, and the matches are read from those lists. */
#include <math.h>

#include "finder.h"
#include "rows.h"

enum { SLICE = 1 << 17 };

/* `cost` adds the mismatches of the boxes passed so far to the box's `own`. */
typedef struct {
    int64_t start;
    unsigned own, cost;
} place;

typedef KTST_LIST(place) places;

/* `nearest` and `farthest` are distances from the start of the box before. */
typedef struct {
    ktst_pattern pattern;
    int64_t nearest, farthest;
    places found;
    int64_t chosen;
} box;

/* The motif as it lies on the plus strand. */
typedef struct {
    box *boxes;
    bool minus, sweeps;
    unsigned anchor;
    ktst_words anchors;
    size_t next_anchor;
    places ends;
} layout;

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    const ktst_motif *motif;
    ktst_finder *finder;
    layout layouts[2];
    unsigned layout_count;
    places spare;
    KTST_LIST(place) window;
} matcher;

/* The chance that a random string is within the mismatches of a box. */
static double chance_of(const matcher *match, const ktst_pattern *pattern) {
    double spent[KTST_MAX_ERRORS + 1] = {1}, all = 0;
    for (size_t offset = 0; offset < pattern->length; offset++) {
        double hit = (double)ktst_pattern_choices(match->index, pattern, offset) /
                     ktst_alphabet_size(match->index);
        for (unsigned errors = match->motif->mismatches + 1; errors--;)
            spent[errors] = spent[errors] * hit + (errors ? spent[errors - 1] * (1 - hit) : 0);
    }
    for (unsigned errors = 0; errors <= match->motif->mismatches; errors++) all += spent[errors];
    return all;
}

static void choose_anchor(matcher *match, layout *laid) {
    const ktst_motif *motif = match->motif;
    double least = (double)motif->tuning.held_hits, rarest = INFINITY;
    if (motif->tuning.method == KTST_BY_COST)
        least = KTST_MIN(least, ktst_sweep_cost(match->index, motif->mismatches));
    laid->sweeps = true;
    for (unsigned i = 0; i < motif->box_count; i++) {
        const ktst_pattern *pattern = &laid->boxes[i].pattern;
        double chance = chance_of(match, pattern), cost = INFINITY;
        if (motif->tuning.method != KTST_BY_SCAN) cost = ktst_finder_cost(match->finder, pattern);
        if (cost < least || (laid->sweeps && chance < rarest)) laid->anchor = i;
        laid->sweeps &= cost >= least;
        least = KTST_MIN(least, cost);
        rarest = KTST_MIN(rarest, chance);
    }
}

static matcher *new_matcher(ktst_job *job, const ktst_index *index, const ktst_motif *motif) {
    matcher *match = KTST_ZEROS(job, matcher, 1);
    *match =
        (matcher){job, index, motif,
                  .finder = ktst_finder_new(job, index, motif->mismatches, motif->tuning.method)};
    for (unsigned minus = 0; minus < 2; minus++) {
        if (!(motif->strands >> minus & 1)) continue;
        layout *laid = match->layouts + match->layout_count++;
        *laid = (layout){KTST_ZEROS(job, box, motif->box_count), .minus = minus};
        for (unsigned i = 0; i < motif->box_count; i++) {
            const ktst_box *given = motif->boxes + (minus ? motif->box_count - 1 - i : i);
            box *own = laid->boxes + i;
            own->pattern = ktst_pattern_new(job, index, given->letters, given->length, minus);
            if (!i) continue;
            own->nearest = (int64_t)own[-1].pattern.length + given[minus].least_gap;
            own->farthest = (int64_t)own[-1].pattern.length + given[minus].most_gap;
        }
        choose_anchor(match, laid);
    }
    return match;
}

/* The least cost among the places that lie `nearest` to `farthest` before a rising position. */
typedef struct {
    const place *next, *end;
    place *front, *back;
    int64_t nearest, farthest;
} slider;

static slider slide_over(matcher *match, const places *from, int64_t nearest, int64_t farthest) {
    KTST_RESERVE(match->job, &match->window, from->count);
    place *window = match->window.at;
    return (slider){from->at, from->at + from->count, window, window, nearest, farthest};
}

/* Returns false if no place is in reach. */
KTST_INLINE bool slide_to(slider *over, int64_t position, unsigned *cost) {
    for (; over->next < over->end && over->next->start + over->nearest <= position; over->next++) {
        while (over->back > over->front && over->back[-1].cost >= over->next->cost) over->back--;
        *over->back++ = *over->next;
    }
    while (over->front < over->back && over->front->start + over->farthest < position)
        over->front++;
    if (over->front == over->back) return false;
    *cost = over->front->cost;
    return true;
}

/* Lists where box `to` can lie in a segment, given the places of its neighbour `from`. */
KTST_INLINE void carry_body(matcher *match, const box *from, box *to, const ktst_segment *segment) {
    const unsigned limit = match->motif->mismatches;
    to->found.count = 0;
    if (!from->found.count) return;
    slider over = to > from ? slide_over(match, &from->found, to->nearest, to->farthest)
                            : slide_over(match, &from->found, -from->farthest, -from->nearest);
    int64_t last = (int64_t)segment->end - to->pattern.length;
    for (int64_t start = (int64_t)segment->start; start <= last; start++) {
        unsigned cost;
        if (!slide_to(&over, start, &cost)) {
            if (over.next == over.end) break;
            start = over.next->start + over.nearest - 1;
            continue;
        }
        unsigned own = ktst_mismatches(match->index, &to->pattern, (uint64_t)start, limit - cost);
        if (own + cost <= limit)
            KTST_PUSH(match->job, &to->found, ((place){start, own, own + cost}));
    }
}

KTST_TWO_PATHS(carry, match->index->vector,
               (matcher * match, const box *from, box *to, const ktst_segment *segment),
               (match, from, to, segment))

/* Lists the anchor's hits that could belong to a match that starts in the slice. */
static void place_anchor(matcher *match, layout *laid, ktst_span slice, uint64_t segment_end) {
    box *anchor = laid->boxes + laid->anchor;
    for (const box *passed = laid->boxes + 1; passed <= anchor; passed++) {
        slice.start += (uint64_t)passed->nearest;
        slice.end += (uint64_t)passed->farthest;
    }
    slice.end = KTST_MIN(slice.end, segment_end);
    if (laid->sweeps) {
        ktst_find_between(match->finder, &anchor->pattern, 1, slice.start, slice.end,
                          &laid->anchors);
        laid->next_anchor = 0;
    }
    anchor->found.count = 0;
    for (size_t i = laid->next_anchor; i < laid->anchors.count; i++) {
        uint64_t start = ktst_hit_start(laid->anchors.at[i]);
        unsigned errors = ktst_hit_errors(laid->anchors.at[i]);
        if (start >= slice.end) break;
        if (start < slice.start) laid->next_anchor = i + 1;
        else KTST_PUSH(match->job, &anchor->found, ((place){(int64_t)start, errors, errors}));
    }
}

/* Leaves in each box the places from which the rest can match, with the cost of that rest. */
static void place_boxes(matcher *match, layout *laid, ktst_span slice,
                        const ktst_segment *segment) {
    box *first = laid->boxes, *last = first + match->motif->box_count - 1;
    place_anchor(match, laid, slice, segment->end);
    for (box *from = first + laid->anchor; from < last; from++)
        carry(match, from, from + 1, segment);
    for (size_t i = 0; i < last->found.count; i++) last->found.at[i].cost = last->found.at[i].own;
    for (box *from = last; from > first; from--) carry(match, from, from - 1, segment);
}

static size_t first_from(const places *list, int64_t start) {
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (list->at[middle].start < start) low = middle + 1;
        else high = middle;
    }
    return low;
}

static char *put_gaps(const matcher *match, const layout *laid, char *out) {
    unsigned count = match->motif->box_count;
    if (count == 1) return ktst_put_char(out, '.');
    for (unsigned i = 1; i < count; i++) {
        const box *after = laid->boxes + (laid->minus ? count - i : i);
        int64_t gap = after->chosen - after[-1].chosen - after[-1].pattern.length;
        if (gap < 0) *out++ = '-';
        out = ktst_put_digits(out, (uint64_t)(gap < 0 ? -gap : gap));
        *out++ = i + 1 < count ? ',' : '\t';
    }
    return out;
}

static void write_match(const matcher *match, const layout *laid, int64_t start, place last) {
    ktst_job *job = match->job;
    ktst_name name = {match->motif->name, strlen(match->motif->name)};
    uint64_t end = (uint64_t)last.start + laid->boxes[match->motif->box_count - 1].pattern.length;
    ktst_match found = {(uint64_t)start, end, last.cost, laid->minus};
    if (ktst_wants(job, KTST_BED))
        ktst_end_row(job, KTST_BED, ktst_start_match(job, KTST_BED, match->index, name, found));
    if (ktst_wants(job, KTST_TSV)) {
        char *out = ktst_start_match(job, KTST_TSV, match->index, name, found);
        ktst_end_row(job, KTST_TSV, match->motif->all_gaps ? put_gaps(match, laid, out) : out);
    }
}

/* Writes every choice of gaps after box `done`, which lies at `at`. */
static void write_choices(matcher *match, layout *laid, unsigned done, place at) {
    laid->boxes[done].chosen = at.start;
    if (done + 1 == match->motif->box_count) {
        write_match(match, laid, laid->boxes->chosen, at);
        return;
    }
    const box *next = laid->boxes + done + 1;
    for (size_t i = first_from(&next->found, at.start + next->nearest); i < next->found.count;
         i++) {
        place tried = next->found.at[i];
        if (tried.start > at.start + next->farthest) break;
        if (at.cost + tried.cost <= match->motif->mismatches)
            write_choices(match, laid, done + 1, (place){tried.start, 0, at.cost + tried.own});
    }
}

/* Writes each end that a start reaches once, with its fewest mismatches. */
static void write_ends(matcher *match, layout *laid, place first) {
    places *reached = &laid->ends;
    reached->count = 0;
    KTST_PUSH(match->job, reached, first);
    for (const box *next = laid->boxes + 1; next < laid->boxes + match->motif->box_count; next++) {
        slider over = slide_over(match, reached, next->nearest, next->farthest);
        int64_t last = reached->at[reached->count - 1].start + next->farthest;
        places found = match->spare;
        found.count = 0;
        for (size_t i = first_from(&next->found, reached->at->start + next->nearest);
             i < next->found.count && next->found.at[i].start <= last; i++) {
            place tried = next->found.at[i];
            unsigned cost;
            if (slide_to(&over, tried.start, &cost) &&
                cost + tried.cost <= match->motif->mismatches)
                KTST_PUSH(match->job, &found, ((place){tried.start, 0, cost + tried.own}));
        }
        match->spare = *reached;
        *reached = found;
    }
    for (size_t i = 0; i < reached->count; i++)
        write_match(match, laid, first.start, reached->at[i]);
}

/* Rows come in order of start, then strand. */
static void search_slice(matcher *match, ktst_span slice, const ktst_segment *segment) {
    size_t next[2];
    for (unsigned i = 0; i < match->layout_count; i++) {
        place_boxes(match, match->layouts + i, slice, segment);
        next[i] = first_from(&match->layouts[i].boxes->found, (int64_t)slice.start);
    }
    for (;;) {
        place first = {(int64_t)slice.end, 0, 0};
        layout *laid = NULL;
        for (unsigned i = 0; i < match->layout_count; i++) {
            const places *starts = &match->layouts[i].boxes->found;
            if (next[i] == starts->count || starts->at[next[i]].start >= first.start) continue;
            first = starts->at[next[i]];
            laid = match->layouts + i;
        }
        ktst_poll(match->job);
        if (!laid) return;
        next[laid - match->layouts]++;
        first.cost = first.own;
        if (match->motif->all_gaps) write_choices(match, laid, 0, first);
        else write_ends(match, laid, first);
    }
}

static void search_motif(matcher *match, uint64_t from, uint64_t to) {
    for (layout *laid = match->layouts; laid < match->layouts + match->layout_count; laid++)
        if (!laid->sweeps)
            laid->sweeps = !ktst_find(match->finder, &laid->boxes[laid->anchor].pattern, 1,
                                      match->motif->tuning.held_hits, &laid->anchors);
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(match->index, &piece, to));)
        for (uint64_t start = piece.start; start < piece.end; start += SLICE)
            search_slice(match, (ktst_span){start, KTST_MIN(start + SLICE, piece.end)}, segment);
}

static bool any_sweeps(const matcher *match) {
    return match->layouts[0].sweeps || match->layouts[1].sweeps;
}

ktst_status ktst_motif_scans(ktst_job *job, const ktst_index *index, const ktst_motif *motif,
                             bool *scans) {
    KTST_GUARD(job, *scans = any_sweeps(new_matcher(job, index, motif)));
}

ktst_status ktst_motif_search(ktst_job *job, const ktst_index *index, const ktst_motif *motif,
                              uint64_t from, uint64_t to) {
    KTST_GUARD(job, search_motif(new_matcher(job, index, motif), from, to));
}
