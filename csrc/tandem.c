/* Microsatellites: the longest stretches that repeat a unit of 1 to 6 symbols, where the unit is
 * not itself a repeat. The text is compared with itself, shifted by the unit, a word at a time. */
#include "rows.h"
#include "sort.h"

enum { LONGEST_UNIT = 6 };

static bool is_primitive(const ktst_index *index, uint64_t start, unsigned unit) {
    for (unsigned part = 1; part < unit; part++)
        if (unit % part == 0 && ktst_common_length(index, start, start + part, unit) == unit)
            return false;
    return true;
}

/* Adds the runs that start in the piece, as start << 3 | unit. */
static void find_runs(ktst_job *job, const ktst_index *index, const ktst_segment *segment,
                      ktst_span piece, unsigned unit, uint64_t length, ktst_words *runs) {
    const uint64_t mask = ktst_head_mask(index, length - unit);
    ktst_poll(job);
    for (uint64_t start = piece.start; start < piece.end && length <= segment->end - start;) {
        uint64_t different = (ktst_word(index, start) ^ ktst_word(index, start + unit)) & mask;
        if (different) {
            start += ((63 - (unsigned)__builtin_ctzll(different)) >> index->log_bits) + 1;
            continue;
        }
        bool begins = start == segment->start ||
                      ktst_symbol(index, start - 1) != ktst_symbol(index, start - 1 + unit);
        uint64_t reach = KTST_MIN(segment->end - unit, piece.end + length) - start;
        uint64_t same = ktst_common_length(index, start, start + unit, reach);
        if (begins && same + unit >= length && is_primitive(index, start, unit))
            KTST_PUSH(job, runs, start << 3 | unit);
        start += same + 1;
    }
}

static void write_run(ktst_job *job, const ktst_index *index, uint64_t start, unsigned unit) {
    uint64_t reach = ktst_suffix_length(index, start) - unit;
    uint64_t length = unit + ktst_common_length(index, start, start + unit, reach);
    for (int channel = KTST_BED; channel <= KTST_TSV; channel++) {
        if (!ktst_wants(job, channel)) continue;
        uint64_t copies = length / unit;
        char *out = ktst_start_row(job, channel, index, start, start + length);
        out = ktst_put_sequence(job, channel, out, index, start, start + unit, false);
        if (channel == KTST_TSV) out = ktst_put_number(ktst_put_number(out, length), copies);
        else out = ktst_put_strand(ktst_put_number(out, ktst_bed_score((double)copies)), false);
        ktst_end_row(job, channel, out);
    }
}

static void find_tandem(ktst_job *job, const ktst_index *index, uint64_t min_length,
                        uint64_t min_copies, uint64_t from, uint64_t to) {
    ktst_words runs = {0}, scratch = {0};
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(index, &piece, to));) {
        runs.count = 0;
        for (unsigned unit = 1; unit <= LONGEST_UNIT; unit++)
            find_runs(job, index, segment, piece, unit, KTST_MAX(min_length, unit * min_copies),
                      &runs);
        ktst_sort_words(job, runs.at, runs.count, &scratch);
        for (size_t i = 0; i < runs.count; i++)
            write_run(job, index, runs.at[i] >> 3, runs.at[i] & 7);
    }
}

ktst_status ktst_tandem(ktst_job *job, const ktst_index *index, uint64_t min_length,
                        uint64_t min_copies, uint64_t from, uint64_t to) {
    KTST_GUARD(job, find_tandem(job, index, min_length, min_copies, from, to));
}
