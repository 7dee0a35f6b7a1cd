/* A k-mer is a group of leaves that share k symbols. Past the depth, the group is sorted further
 * against the text. For canonical k-mers the reverse complement is looked up, and the smaller of
 * the two that occur reports for both. */
#include "rows.h"
#include "walk.h"

enum { FEW_LEAVES = 16, STEP = 6 };

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    ktst_kmer_options options;
    uint64_t count, *tallies; /* of the k-mer at hand: in all, and in each of its `records` */
    ktst_words records;
    ktst_pairs sorted, scratch;
} counter;

KTST_INLINE void tally(counter *kmers, uint64_t position) {
    const ktst_segment *segment = ktst_segment_at(kmers->index, position);
    if (segment->end - position < kmers->options.length) return;
    kmers->count++;
    if (!kmers->tallies[segment->record]++) KTST_PUSH(kmers->job, &kmers->records, segment->record);
}

/* Compares the k-mer at `position` with the reverse complement of the one that ends at `end`. */
static int compare_strands(const counter *kmers, uint64_t position, uint64_t end) {
    const ktst_index *index = kmers->index;
    for (unsigned done = 0; done < kmers->options.length; done += 32) {
        uint64_t mask = ktst_head_mask(index, kmers->options.length - done);
        uint64_t plus = ktst_word(index, position + done) & mask;
        uint64_t minus = ktst_word_before(index, end - done) & mask;
        if (plus != minus) return plus < minus ? -1 : 1;
    }
    return 0;
}

/* Tallies the reverse complement of the k-mer that ends at `end`, or only its first occurrence. */
static void tally_other_strand(counter *kmers, uint64_t end, bool all) {
    const ktst_index *index = kmers->index;
    const unsigned length = kmers->options.length, reach = KTST_MIN(length, index->depth);
    const uint64_t before = kmers->count, word = ktst_word_before(index, end);
    ktst_node node = ktst_lookup(index, word, KTST_MIN(reach, index->prefix));
    while (node.depth < reach && node.last - node.first > FEW_LEAVES)
        node = ktst_narrow(index, node, ktst_word_before(index, end - node.depth),
                           KTST_MIN(reach - node.depth, 32));
    for (; node.first < node.last && (all || kmers->count == before); node.first++) {
        uint64_t position = ktst_leaf(index, node.first);
        if (ktst_words_share(index, ktst_word(index, position), word) >= KTST_MIN(length, 32) &&
            ktst_is_known(index, position, length) && !compare_strands(kmers, position, end))
            tally(kmers, position);
    }
}

static void write_postings(counter *kmers) {
    uint32_t count = (uint32_t)kmers->records.count;
    ktst_write(kmers->job, 0, &count, sizeof count);
    for (size_t i = 0; i < count; i++) {
        uint32_t record = (uint32_t)kmers->records.at[i];
        double copies = (double)kmers->tallies[record];
        ktst_write(kmers->job, 1, &record, sizeof record);
        ktst_write(kmers->job, 2, &copies, sizeof copies);
    }
}

static void write_kmer(counter *kmers, uint64_t start, bool minus) {
    ktst_job *job = kmers->job;
    const ktst_kmer_options *options = &kmers->options;
    if (options->output == KTST_KMER_COUNTS) {
        ktst_write(job, 0, &kmers->count, sizeof kmers->count);
        return;
    }
    if (options->output == KTST_KMER_POSTINGS) {
        write_postings(kmers);
        return;
    }
    int channel = options->output == KTST_KMER_ROWS ? KTST_TSV : 0;
    char *out = ktst_put_sequence(job, channel, ktst_room(job, channel, KTST_ROW_ROOM),
                                  kmers->index, start, start + options->length, minus);
    if (options->output == KTST_KMER_ROWS) {
        out = ktst_put_number(ktst_put_number(out, kmers->count), kmers->records.count);
        ktst_end_row(job, channel, out);
        return;
    }
    ktst_wrote(job, channel, out - 1);
    double sums[2] = {0, 0};
    for (size_t i = 0; i < kmers->records.count; i++) {
        sums[0] += options->ranks[kmers->records.at[i]] > 0;
        sums[1] += options->ranks[kmers->records.at[i]];
    }
    ktst_write(job, 1, sums, sizeof sums);
}

/* Reports the k-mer whose forward occurrences have been tallied. */
static void finish(counter *kmers, uint64_t start) {
    uint64_t end = start + kmers->options.length, forward = kmers->count;
    bool whole = forward && ktst_is_known(kmers->index, start, kmers->options.length);
    int order = whole && kmers->options.canonical ? compare_strands(kmers, start, end) : 0;
    if (order) tally_other_strand(kmers, end, order < 0);
    if (whole && kmers->count >= kmers->options.min_count &&
        (order <= 0 || kmers->count == forward))
        write_kmer(kmers, start, order > 0);
    while (kmers->records.count) kmers->tallies[kmers->records.at[--kmers->records.count]] = 0;
    kmers->count = 0;
}

/* Sorts positions that share `known` symbols and have a whole k-mer, and reports each k-mer. */
static void split(counter *kmers, ktst_pair *positions, size_t count, unsigned known) {
    const ktst_index *index = kmers->index;
    if (count == 1 || known >= kmers->options.length) {
        for (size_t i = 0; i < count; i++) tally(kmers, positions[i].value);
        finish(kmers, positions->value);
        return;
    }
    uint64_t mask = ktst_head_mask(index, kmers->options.length - known);
    for (size_t i = 0; i < count; i++)
        positions[i].key = ktst_word(index, positions[i].value + known) & mask;
    ktst_sort_pairs(kmers->job, positions, count, &kmers->scratch);
    for (size_t first = 0, last; first < count; first = last) {
        for (last = first + 1; last < count && positions[last].key == positions[first].key;) last++;
        split(kmers, positions + first, last - first, known + index->per_word);
    }
}

static void take_group(counter *kmers, ktst_node group) {
    const ktst_index *index = kmers->index;
    if (kmers->options.length == group.depth) {
        for (uint64_t leaf = group.first; leaf < group.last; leaf++) {
            ktst_poll(kmers->job);
            tally(kmers, ktst_leaf(index, leaf));
        }
        finish(kmers, ktst_leaf(index, group.first));
        return;
    }
    kmers->sorted.count = 0;
    for (uint64_t leaf = group.first; leaf < group.last; leaf++) {
        ktst_poll(kmers->job);
        uint64_t position = ktst_leaf(index, leaf);
        if (ktst_is_known(index, position, kmers->options.length))
            KTST_PUSH(kmers->job, &kmers->sorted, ((ktst_pair){0, position}));
    }
    if (kmers->sorted.count) split(kmers, kmers->sorted.at, kmers->sorted.count, group.depth);
}

/* The start of the reverse complement of the k-mer at a leaf. */
KTST_INLINE uint64_t opposite_word(const counter *kmers, uint64_t leaf) {
    const ktst_index *index = kmers->index;
    uint64_t end = ktst_leaf(index, KTST_MIN(leaf, index->leaf_count - 1)) + kmers->options.length;
    return ktst_word_before(index, KTST_MIN(end, index->symbols));
}

/* A lookup misses the cache four times over, so each step is fetched for a leaf further ahead. */
KTST_INLINE void prefetch_from(const counter *kmers, uint64_t leaf) {
    const ktst_index *index = kmers->index;
    ktst_prefetch_around(index, ktst_leaf(index, KTST_MIN(leaf + 4 * STEP, index->leaf_count - 1)));
    if (!kmers->options.canonical || kmers->options.length < index->prefix) return;
    uint64_t code = ktst_lookup_code(index, opposite_word(kmers, leaf + 3 * STEP));
    __builtin_prefetch(ktst_lookup_at(index, code));
    ktst_node node = ktst_lookup(index, opposite_word(kmers, leaf + 2 * STEP), index->prefix);
    __builtin_prefetch(ktst_leaf_at(index, node.first));
    __builtin_prefetch(ktst_leaf_at(index, node.last));
    node = ktst_lookup(index, opposite_word(kmers, leaf + STEP), index->prefix);
    for (; node.first < node.last && node.last - node.first <= FEW_LEAVES; node.first++)
        ktst_prefetch_word(index, ktst_leaf(index, node.first));
}

static void count_kmers(ktst_job *job, const ktst_index *index, const ktst_kmer_options *options,
                        uint64_t first, uint64_t last) {
    counter kmers = {job, index, *options,
                     .tallies = KTST_ZEROS(job, uint64_t, index->record_count)};
    ktst_node group = ktst_groups_from(index, first, last, KTST_MIN(options->length, index->depth));
    while (ktst_next_group(index, &group, last, options->min_count > 1 && !options->canonical)) {
        prefetch_from(&kmers, group.last);
        take_group(&kmers, group);
    }
}

ktst_status ktst_kmers(ktst_job *job, const ktst_index *index, const ktst_kmer_options *options,
                       uint64_t first, uint64_t last) {
    KTST_GUARD(job, count_kmers(job, index, options, first, last));
}

void ktst_kernel_row(const ktst_sparse *by_record, const ktst_sparse *by_kmer, uint64_t record,
                     double *row) {
    for (int64_t i = by_record->starts[record]; i < by_record->starts[record + 1]; i++) {
        const uint32_t kmer = by_record->members[i];
        const double count = by_record->counts[i];
        for (int64_t j = by_kmer->starts[kmer]; j < by_kmer->starts[kmer + 1]; j++)
            row[by_kmer->members[j]] += count * by_kmer->counts[j];
    }
}
