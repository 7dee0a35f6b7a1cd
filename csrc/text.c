/* Opening an index, and comparing and spelling its text.
 *
 * Opening reads the records and segments once. It makes a table with the first segment of each
 * block of positions, sized so that most blocks lie inside one segment. */
#include "text.h"

#include <stdlib.h>

enum { FEWEST_BLOCKS = 4096, BLOCKS_A_SEGMENT = 16, MOST_BLOCKS = 1 << 22 };

bool ktst_has_vector(void) {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#else
    return false;
#endif
}

static bool records_are_sound(const ktst_index *index) {
    const ktst_record *records = index->records, *end = records + index->record_count;
    if (records->start || records->name) return false;
    for (const ktst_record *record = records; record < end; record++) {
        if (record[1].start < record->start || record[1].name <= record->name) return false;
        if (record[1].name - record->name > KTST_MAX_NAME + 1) return false;
    }
    if (end->start != index->symbols || end->name != index->name_bytes) return false;
    /* A name ends in a line feed, and holds nothing that would break a row. */
    for (const ktst_record *record = records; record < end; record++) {
        const char *letter = index->names + record->name, *last = index->names + record[1].name - 1;
        while (letter < last && (uint8_t)*letter > ' ') letter++;
        if (letter < last || *last != '\n') return false;
    }
    return true;
}

static bool segments_are_sound(const ktst_index *index) {
    const ktst_segment *sentinel = index->segments + index->segment_count;
    uint64_t reached = 0, known = 0;
    for (const ktst_segment *segment = index->segments; segment < sentinel; segment++) {
        if (segment->start < reached || segment->end <= segment->start) return false;
        if (segment->record >= index->record_count) return false;
        const ktst_record *record = index->records + segment->record;
        if (segment->start < record->start || segment->end > record[1].start) return false;
        reached = segment->end;
        known += segment->end - segment->start;
    }
    return known == index->leaf_count && sentinel->start == index->symbols &&
           sentinel->end == index->symbols + 1 && sentinel->record == 0;
}

static ktst_status make_blocks(ktst_index *index) {
    uint64_t wanted = FEWEST_BLOCKS + BLOCKS_A_SEGMENT * index->segment_count;
    index->block_shift = 0;
    while (index->symbols >> index->block_shift > KTST_MIN(wanted, MOST_BLOCKS))
        index->block_shift++;
    uint64_t count = (index->symbols >> index->block_shift) + 2;
    index->blocks = malloc(count * sizeof *index->blocks);
    if (!index->blocks) return KTST_NO_MEMORY;
    uint32_t segment = 0;
    for (uint64_t block = 0; block < count; block++) {
        while (segment < index->segment_count &&
               index->segments[segment].end <= block << index->block_shift)
            segment++;
        index->blocks[block] = segment;
    }
    return KTST_OK;
}

ktst_status ktst_index_open(ktst_index *index) {
    index->blocks = NULL;
    index->log_bits = index->alphabet == KTST_DNA ? 1 : 3;
    index->bits = 1u << index->log_bits;
    index->per_word = 64 / index->bits;
    if (index->width < 4 || index->width > 5) return KTST_DAMAGED;
    index->width_mask = (UINT64_C(1) << 8 * index->width) - 1;
    if (!index->symbols || index->symbols > index->width_mask) return KTST_DAMAGED;
    if (index->depth > KTST_MAX_DEPTH || !index->prefix || index->prefix > index->depth ||
        index->prefix > 32 / index->bits || index->segment_count >= UINT32_MAX)
        return KTST_DAMAGED;
    if (!records_are_sound(index) || !segments_are_sound(index)) return KTST_DAMAGED;
    return make_blocks(index);
}

void ktst_index_close(ktst_index *index) {
    free(index->blocks);
    index->blocks = NULL;
}

unsigned ktst_leaves_share(const ktst_index *index, uint64_t a, uint64_t b) {
    unsigned length_a = ktst_leaf_length(index, a), length_b = ktst_leaf_length(index, b);
    return (unsigned)ktst_common_length(index, a, b, KTST_MIN(length_a, length_b));
}

bool ktst_leaf_before(const ktst_index *index, uint64_t a, uint64_t b) {
    unsigned length_a = ktst_leaf_length(index, a), length_b = ktst_leaf_length(index, b);
    unsigned shorter = KTST_MIN(length_a, length_b);
    uint64_t shared = ktst_common_length(index, a, b, shorter);
    if (shared < shorter) return ktst_symbol(index, a + shared) < ktst_symbol(index, b + shared);
    return length_a != length_b ? length_a < length_b : a < b;
}

void ktst_letters(const ktst_index *index, uint64_t from, uint64_t to, char *letters) {
    bool dna = index->alphabet == KTST_DNA;
    memset(letters, dna ? 'N' : 'X', to - from);
    for (ktst_span piece = {from, from}; ktst_next_piece(index, &piece, to);) {
        for (uint64_t position = piece.start; position < piece.end; position++) {
            unsigned symbol = ktst_symbol(index, position);
            letters[position - from] = dna ? "ACGT"[symbol] : ktst_printable(symbol);
        }
    }
}
