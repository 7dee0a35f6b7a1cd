/* A window of the text is unpacked into running sums, so a candidate's GC and Tm cost a
 * subtraction. A start is given up as soon as no longer primer from it can pass. */
#include "primers.h"

#include <math.h>

#include "melting.h"
#include "text.h"
#include "unique.h"

enum { STARTS = 4096, WINDOW = STARTS + KTST_MAX_PRIMER, BEST_LENGTH = 20 };

/* Sums are over what lies before this base. The other fields look ahead from it. */
typedef struct {
    ktst_heat heat;
    uint16_t strong, before_run, before_variant, before_lowercase;
    uint8_t base;
} column;

struct ktst_picker {
    ktst_job *job;
    const ktst_index *index;
    ktst_limits limits;
    ktst_melting model;
    double fall, best_tm;
    unsigned best_length;
    ktst_tracks tracks;
    uint8_t fewest_strong[KTST_MAX_PRIMER + 1], too_many_strong[KTST_MAX_PRIMER + 1];
    uint8_t unique[STARTS], lowercase[WINDOW];
    column columns[WINDOW + 1];
};

ktst_picker *ktst_picker_new(ktst_job *job, const ktst_index *index, const ktst_limits *limits,
                             ktst_tracks tracks) {
    ktst_picker *picker = KTST_NEW(job, ktst_picker, 1);
    picker->job = job;
    picker->index = index;
    picker->limits = *limits;
    picker->model = ktst_melting_for(&limits->reaction);
    picker->fall = ktst_steepest_fall(&picker->model, limits->most_tm);
    picker->best_tm = (limits->least_tm + limits->most_tm) / 2;
    picker->best_length =
        KTST_MAX(limits->least_length, KTST_MIN(limits->most_length, (unsigned)BEST_LENGTH));
    picker->tracks = tracks;
    for (unsigned length = limits->least_length; length <= limits->most_length; length++) {
        uint8_t strong = 0;
        while (strong <= length && ktst_gc_percent(strong, length) < limits->least_gc) strong++;
        picker->fewest_strong[length] = strong;
        while (strong <= length && ktst_gc_percent(strong, length) <= limits->most_gc) strong++;
        picker->too_many_strong[length] = strong;
    }
    return picker;
}

static void mark_lowercase(ktst_picker *picker, uint64_t from, size_t size) {
    const ktst_span *spans = picker->index->lowercase;
    size_t count = picker->limits.skip_lowercase ? picker->index->lowercase_count : 0, low = 0;
    memset(picker->lowercase, 0, size);
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (spans[middle].end <= from) low = middle + 1;
        else high = middle;
    }
    for (; low < count && spans[low].start < from + size; low++) {
        uint64_t start = KTST_MAX(spans[low].start, from);
        uint64_t end = KTST_MIN(spans[low].end, from + size);
        if (start < end) memset(picker->lowercase + (start - from), 1, end - start);
    }
}

static bool has_variant(const ktst_picker *picker, uint64_t position) {
    uint64_t bit = position - picker->tracks.from;
    return picker->tracks.variants && picker->tracks.variants[bit / 8] >> bit % 8 & 1;
}

static void unpack(ktst_picker *picker, uint64_t from, size_t size) {
    column *columns = picker->columns;
    columns[0] = (column){.base = (uint8_t)ktst_symbol(picker->index, from)};
    for (size_t i = 1; i <= size; i++) {
        unsigned last = columns[i - 1].base, base = ktst_symbol(picker->index, from + i);
        ktst_heat heat = ktst_heat_sum(columns[i - 1].heat, picker->model.steps[4 * last + base]);
        columns[i] = (column){heat, (uint16_t)(columns[i - 1].strong + ktst_is_strong(last)),
                              .base = (uint8_t)base};
    }
    mark_lowercase(picker, from, size);
    unsigned run = 0, max_run = picker->limits.max_run;
    for (size_t i = size; i--;) {
        column *here = columns + i;
        run = here->base == here[1].base ? run + 1 : 1;
        here->before_run = (uint16_t)(run > max_run ? max_run : here[1].before_run + 1u);
        here->before_variant = has_variant(picker, from + i) ? 0 : here[1].before_variant + 1;
        here->before_lowercase = picker->lowercase[i] ? 0 : here[1].before_lowercase + 1;
    }
}

/* The strands on which a primer's 3' end has its clamp. */
KTST_INLINE unsigned clamped(const column *first, unsigned length, unsigned clamp) {
    return ((unsigned)(first[length].strong - first[length - clamp].strong) == clamp) * KTST_PLUS |
           ((unsigned)(first[clamp].strong - first->strong) == clamp) * KTST_MINUS;
}

/* Fills in the primer at `offset` from its length and strands. Sets `*hopeless` if the filter
 * that drops it would drop every longer one. */
KTST_INLINE ktst_filter judge(const ktst_picker *picker, size_t offset, ktst_primer *primer,
                              bool *hopeless) {
    const ktst_limits *limits = &picker->limits;
    const ktst_melting *model = &picker->model;
    const unsigned length = primer->length, longest = limits->most_length;
    const column *first = picker->columns + offset, *last = first + length - 1;
    primer->gc = (uint8_t)(last[1].strong - first->strong);
    if (primer->gc < picker->fewest_strong[length]) {
        *hopeless = primer->gc + longest - length < picker->fewest_strong[longest];
        return KTST_LOW_GC;
    }
    if (primer->gc >= picker->too_many_strong[length]) {
        *hopeless = primer->gc >= picker->too_many_strong[longest];
        return KTST_HIGH_GC;
    }
    ktst_heat heat = {last->heat.enthalpy - first->heat.enthalpy,
                      last->heat.entropy - first->heat.entropy};
    heat = ktst_heat_sum(heat, ktst_heat_sum(model->ends[first->base], model->ends[last->base]));
    primer->tm = ktst_tm(model, heat, length);
    if (primer->tm < limits->least_tm) return KTST_LOW_TM;
    if (primer->tm > limits->most_tm) {
        double excess = ktst_excess(model, heat, length, limits->most_tm);
        *hopeless = excess > picker->fall * (longest - length) + 1;
        return KTST_HIGH_TM;
    }
    *hopeless = true;
    if (length > first->before_run) return KTST_LONG_RUN;
    if (length > first->before_variant) return KTST_ON_VARIANT;
    if (length > first->before_lowercase) return KTST_ON_LOWERCASE;
    *hopeless = false;
    primer->strands &= (uint8_t)clamped(first, length, limits->gc_clamp);
    if (!primer->strands) return KTST_NO_CLAMP;
    unsigned unique = picker->unique[offset];
    return unique && unique <= length ? KTST_PASSED : KTST_NOT_UNIQUE;
}

static uint32_t penalty_of(const ktst_picker *picker, const ktst_primer *primer) {
    double off =
        fabs(primer->tm - picker->best_tm) + fabs((double)primer->length - picker->best_length);
    return (uint32_t)(1000 * off + 0.5);
}

static void pick_window(ktst_picker *picker, ktst_stretch window, ktst_strands strands,
                        ktst_primers *primers, uint64_t *counts) {
    const ktst_limits *limits = &picker->limits;
    size_t size = KTST_MIN(window.limit, window.to + limits->most_length) - window.from;
    unpack(picker, window.from, size);
    const ktst_tracks *tracks = &picker->tracks;
    if (tracks->lengths)
        memcpy(picker->unique, tracks->lengths + (window.from - tracks->from),
               window.to - window.from);
    else ktst_unique_lengths(picker->job, picker->index, window.from, window.to, picker->unique);
    for (size_t offset = 0; offset < window.to - window.from; offset++) {
        unsigned longest = (unsigned)KTST_MIN(size - offset, limits->most_length);
        bool hopeless = false;
        for (unsigned length = limits->least_length; length <= longest && !hopeless; length++) {
            ktst_primer primer = {window.from + offset, .length = (uint8_t)length,
                                  .strands = (uint8_t)strands};
            ktst_filter verdict = judge(picker, offset, &primer, &hopeless);
            counts[verdict] += hopeless ? longest - length + 1 : 1;
            if (verdict != KTST_PASSED) continue;
            primer.penalty = penalty_of(picker, &primer);
            KTST_PUSH(picker->job, primers, primer);
        }
    }
}

void ktst_pick(ktst_picker *picker, ktst_stretch stretch, ktst_strands strands,
               ktst_primers *primers, uint64_t *counts) {
    const ktst_segment *segment;
    for (ktst_span piece = {stretch.from, stretch.from};
         (segment = ktst_next_piece(picker->index, &piece, stretch.to));) {
        for (uint64_t from = piece.start; from < piece.end; from += STARTS) {
            ktst_stretch window = {from, KTST_MIN(piece.end, from + STARTS),
                                   KTST_MIN(segment->end, stretch.limit)};
            pick_window(picker, window, strands, primers, counts);
        }
    }
}
