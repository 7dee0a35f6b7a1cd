/* Sorts and merges rows of text, so that one external sort serves every kind of output.
 *
 * Each line gets a 64-bit key. Only lines of one key are compared as text. */
#include <stdlib.h>

#include "sort.h"
#include "text.h"

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    ktst_order order;
    uint64_t *table; /* open-addressed, from a name's hash to its record plus one */
    size_t slots;
    uint64_t recent;
} keyer;

static bool is_named(const ktst_index *index, uint64_t record, const char *name, size_t size) {
    const ktst_record *entry = index->records + record;
    return entry[1].name - entry->name == size + 1 &&
           !memcmp(index->names + entry->name, name, size);
}

static keyer make_keyer(ktst_job *job, const ktst_index *index, ktst_order order) {
    keyer made = {job, index, order, .slots = 2};
    if (order != KTST_BY_POSITION) return made;
    while (made.slots < 2 * index->record_count) made.slots *= 2;
    made.table = KTST_ZEROS(job, uint64_t, made.slots);
    for (uint64_t record = 0; record < index->record_count; record++) {
        const ktst_record *entry = index->records + record;
        size_t slot = ktst_hash(index->names + entry->name, entry[1].name - entry->name - 1);
        while (made.table[slot & (made.slots - 1)]) slot++;
        made.table[slot & (made.slots - 1)] = record + 1;
    }
    return made;
}

static uint64_t record_named(keyer *keys, const char *name, size_t size) {
    if (is_named(keys->index, keys->recent, name, size)) return keys->recent;
    for (size_t slot = ktst_hash(name, size);; slot++) {
        uint64_t found = keys->table[slot & (keys->slots - 1)];
        if (!found) ktst_fail(keys->job, KTST_BAD_INPUT);
        if (is_named(keys->index, found - 1, name, size)) return keys->recent = found - 1;
    }
}

static uint64_t number_at(const char *text) {
    uint64_t number = 0;
    for (; *text >= '0' && *text <= '9'; text++) number = 10 * number + (uint64_t)(*text - '0');
    return number;
}

/* The start of the next field, or the line's end. */
static const char *after_field(const char *text) {
    while (*text != '\t' && *text != '\n') text++;
    return text + (*text == '\t');
}

static uint64_t key_of(keyer *keys, const char *line) {
    if (keys->order == KTST_BY_NUMBER) return number_at(line);
    if (keys->order == KTST_BY_BYTES) {
        uint64_t key = 0;
        for (unsigned i = 0; i < 8 && line[i] != '\n'; i++)
            key |= (uint64_t)(uint8_t)line[i] << (56 - 8 * i);
        return key;
    }
    const char *start = after_field(line);
    if (start == line) ktst_fail(keys->job, KTST_BAD_INPUT);
    uint64_t record = record_named(keys, line, (size_t)(start - line - 1));
    return keys->index->records[record].start + number_at(start);
}

static int compare_bytes(const char *a, const char *b) {
    while (*a == *b && *a != '\n') a++, b++;
    return (*a == '\n' ? 0 : (uint8_t)*a) - (*b == '\n' ? 0 : (uint8_t)*b);
}

static int compare_ends(const char *a, const char *b) {
    a = after_field(after_field(a));
    b = after_field(after_field(b));
    uint64_t end_a = number_at(a), end_b = number_at(b);
    return end_a != end_b ? (end_a > end_b) - (end_a < end_b) : compare_bytes(a, b);
}

/* A pair's value is the address of its line. */
static const char *line_of(const void *pair) {
    return (const char *)(uintptr_t)((const ktst_pair *)pair)->value;
}

static int by_bytes(const void *a, const void *b) { return compare_bytes(line_of(a), line_of(b)); }
static int by_end(const void *a, const void *b) { return compare_ends(line_of(a), line_of(b)); }

static const char *next_line(ktst_job *job, const char *line, const char *end) {
    const char *last = memchr(line, '\n', (size_t)(end - line));
    if (!last) ktst_fail(job, KTST_BAD_INPUT);
    return last + 1;
}

static void sort_lines(keyer keys, ktst_lines lines) {
    const char *end = lines.data + lines.size;
    ktst_pairs pairs = {0}, scratch = {0};
    KTST_RESERVE(keys.job, &pairs, ktst_count_lines(lines.data, lines.size));
    for (const char *line = lines.data, *next; line < end; line = next) {
        next = next_line(keys.job, line, end);
        pairs.at[pairs.count++] = (ktst_pair){key_of(&keys, line), (uintptr_t)line};
    }
    ktst_sort_pairs(keys.job, pairs.at, pairs.count, &scratch);
    for (size_t first = 0, last; first < pairs.count; first = last) {
        for (last = first + 1; last < pairs.count && pairs.at[last].key == pairs.at[first].key;)
            last++;
        if (last - first > 1)
            qsort(pairs.at + first, last - first, sizeof *pairs.at,
                  keys.order == KTST_BY_POSITION ? by_end : by_bytes);
        for (size_t i = first; i < last; i++) {
            if (i + 16 < pairs.count) __builtin_prefetch(line_of(pairs.at + i + 16));
            const char *line = line_of(pairs.at + i);
            ktst_write(keys.job, 0, line, (size_t)(next_line(keys.job, line, end) - line));
        }
    }
}

ktst_status ktst_lines_sort(ktst_job *job, const ktst_index *index, ktst_order order,
                            ktst_lines lines) {
    KTST_GUARD(job, sort_lines(make_keyer(job, index, order), lines));
}

typedef struct {
    uint64_t key;
    const char *line, *next, *end;
} stream;

static bool stream_before(ktst_order order, const stream *a, const stream *b) {
    if (a->key != b->key) return a->key < b->key;
    return (order == KTST_BY_POSITION ? compare_ends : compare_bytes)(a->line, b->line) < 0;
}

static void sink_stream(ktst_order order, stream *heap, size_t count, size_t place) {
    stream sinking = heap[place];
    for (size_t child = 2 * place + 1; child < count; place = child, child = 2 * child + 1) {
        if (child + 1 < count && stream_before(order, heap + child + 1, heap + child)) child++;
        if (!stream_before(order, heap + child, &sinking)) break;
        heap[place] = heap[child];
    }
    heap[place] = sinking;
}

static bool read_line(keyer *keys, stream *from) {
    if (from->next == from->end) return false;
    from->line = from->next;
    from->next = next_line(keys->job, from->line, from->end);
    from->key = key_of(keys, from->line);
    return true;
}

static void merge_lines(keyer keys, const ktst_lines *sorted, size_t count, bool drop) {
    stream *heap = KTST_NEW(keys.job, stream, count);
    size_t open = 0;
    for (size_t i = 0; i < count; i++) {
        heap[open] = (stream){.next = sorted[i].data, .end = sorted[i].data + sorted[i].size};
        open += read_line(&keys, heap + open);
    }
    for (size_t place = open; place--;) sink_stream(keys.order, heap, open, place);
    while (open) {
        const char *line = drop ? after_field(heap->line) : heap->line;
        ktst_write(keys.job, 0, line, (size_t)(heap->next - line));
        if (!read_line(&keys, heap)) heap[0] = heap[--open];
        sink_stream(keys.order, heap, open, 0);
    }
}

ktst_status ktst_lines_merge(ktst_job *job, const ktst_index *index, ktst_order order,
                             const ktst_lines *sorted, size_t count, bool drop_first_column) {
    KTST_GUARD(job, merge_lines(make_keyer(job, index, order), sorted, count, drop_first_column));
}
