/* Formatting the fields of BED and TSV rows.
 *
 * Each `put` writes one field and the tab after it, and returns the new end; ktst_end_row turns
 * the last tab into a line end. They may write a few bytes past that end, which KTST_ROW_ROOM
 * allows for in a row of up to three names. */
#ifndef KTST_ROWS_H
#define KTST_ROWS_H

#include "text.h"

KTST_INLINE char *ktst_put_text(char *out, const char *text, size_t size) {
    memcpy(out, text, size);
    out[size] = '\t';
    return out + size + 1;
}

KTST_INLINE char *ktst_put_char(char *out, char letter) { return ktst_put_text(out, &letter, 1); }

/* The eight decimal digits of a number under 10^8, as byte values, the first in the low byte. */
KTST_INLINE uint64_t ktst_eight_digits(uint64_t number) {
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = fours * 10486 >> 20 & 0x0000007f0000007f;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
    return tens | (twos - 10 * tens) << 8;
}

#define KTST_DIGIT_ZEROS UINT64_C(0x3030303030303030)

KTST_INLINE char *ktst_put_short_digits(char *out, uint64_t number) {
    uint64_t digits = ktst_eight_digits(number);
    unsigned zeros = (unsigned)__builtin_ctzll(digits | UINT64_C(1) << 56) / 8;
    ktst_store(out, (digits | KTST_DIGIT_ZEROS) >> 8 * zeros);
    return out + 8 - zeros;
}

/* Writes a number under 10^16, with no tab. */
KTST_INLINE char *ktst_put_digits(char *out, uint64_t number) {
    if (number < 100000000) return ktst_put_short_digits(out, number);
    out = ktst_put_short_digits(out, number / 100000000 % 100000000);
    ktst_store(out, ktst_eight_digits(number % 100000000) | KTST_DIGIT_ZEROS);
    return out + 8;
}

KTST_INLINE char *ktst_put_number(char *out, uint64_t number) {
    out = ktst_put_digits(out, number);
    *out = '\t';
    return out + 1;
}

/* Writes `scaled` / 10^places. */
KTST_INLINE char *ktst_put_decimal(char *out, int64_t scaled, unsigned places) {
    uint64_t size = (uint64_t)(scaled < 0 ? -scaled : scaled), unit = 1;
    for (unsigned place = 0; place < places; place++) unit *= 10;
    if (scaled < 0) *out++ = '-';
    char *point = ktst_put_digits(out, size / unit);
    out = ktst_put_number(point, unit + size % unit);
    *point = '.';
    return out;
}

/* Rounds into the range of a BED score. */
KTST_INLINE uint64_t ktst_bed_score(double value) {
    return value <= 0 ? 0 : value >= 1000 ? 1000 : (uint64_t)(value + 0.5);
}

/* Writes a record's name. */
KTST_INLINE char *ktst_put_record(char *out, const ktst_index *index, uint64_t record) {
    const ktst_record *entry = index->records + record;
    size_t size = entry[1].name - entry->name - 1;
    /* A fixed size is copied inline, and the padding after the names makes it safe. */
    if (size <= 32) memcpy(out, index->names + entry->name, 32);
    else memcpy(out, index->names + entry->name, size);
    out[size] = '\t';
    return out + size + 1;
}

/* Starts a row with chrom, start and end. */
KTST_INLINE char *ktst_start_row_in(ktst_job *job, int channel, const ktst_index *index,
                                    uint64_t record, uint64_t start, uint64_t end) {
    uint64_t origin = index->records[record].start;
    char *out = ktst_put_record(ktst_room(job, channel, KTST_ROW_ROOM), index, record);
    return ktst_put_number(ktst_put_number(out, start - origin), end - origin);
}

/* The same for a row that starts at a known symbol. */
KTST_INLINE char *ktst_start_row(ktst_job *job, int channel, const ktst_index *index,
                                 uint64_t start, uint64_t end) {
    uint64_t record = ktst_segment_at(index, start)->record;
    return ktst_start_row_in(job, channel, index, record, start, end);
}

KTST_INLINE void ktst_end_row(ktst_job *job, int channel, char *out) {
    out[-1] = '\n';
    ktst_wrote(job, channel, out);
}

KTST_INLINE char *ktst_put_strand(char *out, bool minus) {
    return ktst_put_char(out, minus ? '-' : '+');
}

/* Writes known text of any length as a strand reads it. The row has KTST_ROW_ROOM after it. */
KTST_INLINE char *ktst_put_sequence(ktst_job *job, int channel, char *out, const ktst_index *index,
                                    uint64_t start, uint64_t end, bool minus) {
    for (uint64_t done = 0; done < end - start; done += index->per_word) {
        ktst_wrote(job, channel, out);
        out = ktst_room(job, channel, KTST_ROW_ROOM);
        uint64_t count = KTST_MIN(end - start - done, index->per_word);
        uint64_t word =
            minus ? ktst_word_before(index, end - done) : ktst_word(index, start + done);
        if (index->alphabet == KTST_DNA)
            for (uint64_t i = 0; i < count; i++, word <<= 2) out[i] = "ACGT"[word >> 62];
        else
            for (uint64_t i = 0; i < count; i++, word <<= 8) out[i] = ktst_printable(word >> 56);
        out += count;
    }
    *out = '\t';
    return out + 1;
}

/* A match of a query or a motif. */
typedef struct {
    uint64_t start, end;
    unsigned errors;
    bool minus;
} ktst_match;

typedef struct {
    const char *text;
    size_t size;
} ktst_name;

/* Writes the six columns that BED and TSV share, and for TSV the matched sequence. */
KTST_INLINE char *ktst_start_match(ktst_job *job, int channel, const ktst_index *index,
                                   ktst_name name, ktst_match match) {
    char *out = ktst_start_row(job, channel, index, match.start, match.end);
    out = ktst_put_text(out, name.text, name.size);
    if (match.errors < 10) out = ktst_put_char(out, (char)('0' + match.errors));
    else out = ktst_put_number(out, match.errors);
    out = ktst_put_strand(out, match.minus);
    if (channel == KTST_BED) return out;
    return ktst_put_sequence(job, channel, out, index, match.start, match.end, match.minus);
}

#endif
