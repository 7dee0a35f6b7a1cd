/* Writes the unique primers of stretches of the text: all of them, or the best in each bin. */
#include <math.h>

#include "melting.h"
#include "primers.h"
#include "rows.h"

enum { SLICE = 8192 };

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    ktst_tracks tracks;
    uint64_t best_per, bin_end;
    ktst_primer best[2]; /* on each strand in the open bin; none has length 0 */
} scanner;

static void write_primer(const scanner *scan, const ktst_primer *primer, bool minus) {
    ktst_job *job = scan->job;
    uint64_t start = primer->start, end = start + primer->length;
    if (ktst_wants(job, KTST_BED)) {
        char *out = ktst_start_row(job, KTST_BED, scan->index, start, end);
        out = ktst_put_sequence(job, KTST_BED, out, scan->index, start, end, minus);
        out = ktst_put_number(out, ktst_bed_score(10 * primer->tm));
        ktst_end_row(job, KTST_BED, ktst_put_strand(out, minus));
    }
    if (ktst_wants(job, KTST_TSV)) {
        char *out = ktst_put_strand(ktst_start_row(job, KTST_TSV, scan->index, start, end), minus);
        out = ktst_put_sequence(job, KTST_TSV, out, scan->index, start, end, minus);
        out = ktst_put_decimal(out, llround(1000 * primer->tm), 3);
        out = ktst_put_decimal(out, llround(100 * ktst_gc_percent(primer->gc, primer->length)), 2);
        ktst_end_row(job, KTST_TSV, out);
    }
}

static void close_bin(scanner *scan) {
    const ktst_primer *plus = scan->best, *minus = scan->best + 1;
    unsigned first =
        plus->start != minus->start ? minus->start < plus->start : minus->length < plus->length;
    for (unsigned i = 0; i < 2; i++)
        if (scan->best[first ^ i].length) write_primer(scan, scan->best + (first ^ i), first ^ i);
    memset(scan->best, 0, sizeof scan->best);
}

static void open_bin(scanner *scan, uint64_t position) {
    const ktst_record *record =
        scan->index->records + ktst_segment_at(scan->index, position)->record;
    uint64_t end = position + scan->best_per - (position - record->start) % scan->best_per;
    scan->bin_end = KTST_MIN(end, record[1].start);
}

static void take_primer(scanner *scan, const ktst_primer *primer) {
    if (scan->best_per && primer->start >= scan->bin_end) {
        close_bin(scan);
        open_bin(scan, primer->start);
    }
    for (unsigned minus = 0; minus < 2; minus++) {
        ktst_primer *best = scan->best + minus;
        if (!(primer->strands >> minus & 1)) continue;
        if (!scan->best_per) write_primer(scan, primer, minus);
        else if (!best->length || primer->penalty < best->penalty) *best = *primer;
    }
}

static void scan_stretches(scanner scan, const ktst_limits *limits, const ktst_stretch *stretches,
                           size_t count) {
    ktst_picker *picker = ktst_picker_new(scan.job, scan.index, limits, scan.tracks);
    ktst_primers primers = {0};
    uint64_t counts[KTST_FILTERS] = {0};
    for (const ktst_stretch *stretch = stretches; stretch < stretches + count; stretch++) {
        for (uint64_t from = stretch->from; from < stretch->to; from += SLICE) {
            ktst_stretch slice = {from, KTST_MIN(from + SLICE, stretch->to), stretch->limit};
            primers.count = 0;
            ktst_pick(picker, slice, KTST_BOTH, &primers, counts);
            for (size_t i = 0; i < primers.count; i++) take_primer(&scan, primers.at + i);
        }
    }
    close_bin(&scan);
}

ktst_status ktst_scan(ktst_job *job, const ktst_index *index, const ktst_limits *limits,
                      const ktst_stretch *stretches, size_t count, uint64_t best_per,
                      const uint8_t *lengths, uint64_t lengths_from) {
    KTST_GUARD(job, scan_stretches(
                        (scanner){job, index, {NULL, lengths, lengths_from}, .best_per = best_per},
                        limits, stretches, count));
}
