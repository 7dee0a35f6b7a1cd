/* The same steps as a real build: pack, sort runs, merge, lookup table. */
#include "toy.h"

enum { MOST_CAPTURED = 1 << 22, MOST_RUNS = 3 };

static bool keep(void *context, int channel, const char *data, size_t size) {
    capture *output = context;
    output->data[channel] = realloc(output->data[channel], output->size[channel] + size);
    memcpy(output->data[channel] + output->size[channel], data, size);
    return (output->size[channel] += size) < MOST_CAPTURED;
}

void capture_start(capture *output) {
    *output = (capture){ktst_job_new(keep, output, 7, NULL), {0}, {0}};
}

ktst_status capture_finish(capture *output, ktst_status status) {
    if (status == KTST_OK) status = ktst_job_flush(output->job);
    ktst_job_free(output->job);
    return status;
}

void capture_free(capture *output) {
    for (int channel = 0; channel < KTST_CHANNELS; channel++) free(output->data[channel]);
}

void *copy_of(const void *data, size_t size, size_t spare) {
    void *copy = calloc(size + spare, 1);
    return data && size ? memcpy(copy, data, size) : copy;
}

static void *add_array(toy *made, const void *data, size_t size) {
    made->sizes[made->array_count] = size;
    uint8_t *array = made->arrays[made->array_count++] = copy_of(data, size, KTST_PADDING);
    return array;
}

/* Letters, with copies of what came before. */
static size_t make_letters(char *letters, ktst_alphabet alphabet, choices *from) {
    const char *symbols = alphabet == KTST_DNA ? "ACGTACGTACGTacgN" : "ACDEACDEAAKLacwX";
    size_t size = 1 + choose(from, TOY_LETTERS);
    for (size_t done = 0; done < size;) {
        unsigned pick = choose(from, 256), copied = pick >= 240 ? choose(from, 80) : 0;
        letters[done++] = symbols[pick % 16];
        for (size_t at = choose(from, copied ? (unsigned)done : 1); copied-- && done < size;)
            letters[done++] = letters[at++];
    }
    return size;
}

static void pack(toy *made, choices *from) {
    ktst_index *index = &made->index;
    ktst_packer packer = {index->alphabet, .verbatim = true};
    ktst_record records[TOY_RECORDS + 1] = {{0, 0}};
    size_t size = make_letters(made->letters, index->alphabet, from), used;
    capture packed;
    capture_start(&packed);
    index->record_count = 1 + choose(from, TOY_RECORDS);
    for (; packer.record < index->record_count; packer.record++) {
        size_t length = size - packer.symbols;
        if (packer.record + 1 < index->record_count) length = choose(from, (unsigned)length + 1);
        CHECK(!ktst_pack(packed.job, &packer, made->letters + packer.symbols, length, &used));
        CHECK(!ktst_pack_end_record(packed.job, &packer));
        records[packer.record + 1] = (ktst_record){packer.symbols, 2 * packer.record + 2};
    }
    CHECK(!capture_finish(&packed, KTST_OK));
    if (index->alphabet == KTST_DNA && size % 4) {
        char last = (char)(packer.partial << 2 * (4 - size % 4));
        keep(&packed, KTST_PACKED_TEXT, &last, 1);
    }
    ktst_segment sentinel = {size, size + 1, 0};
    keep(&packed, KTST_PACKED_SEGMENTS, (const char *)&sentinel, sizeof sentinel);
    index->symbols = size;
    index->leaf_count = packer.known;
    index->segment_count = packed.size[KTST_PACKED_SEGMENTS] / sizeof sentinel - 1;
    index->lowercase_count = packed.size[KTST_PACKED_LOWERCASE] / sizeof(ktst_span);
    index->name_bytes = 2 * index->record_count;
    index->text = add_array(made, packed.data[0], packed.size[0]);
    index->segments = add_array(made, packed.data[1], packed.size[1]);
    index->lowercase = add_array(made, packed.data[2], packed.size[2]);
    index->records = add_array(made, records, (index->record_count + 1) * sizeof *records);
    index->names = add_array(made, "a\nb\nc\nd\ne\nf\ng\nh\n", index->name_bytes);
    capture_free(&packed);
    for (char *letter = made->letters;
         letter < made->letters + size && index->alphabet != KTST_TEXT; letter++)
        *letter = *letter == 'N' || *letter == 'X' ? 0 : *letter & ~32;
}

static ktst_run sort_run(const ktst_index *index, uint64_t from, uint64_t to) {
    size_t buckets = ktst_run_buckets(index);
    uint32_t *counts = calloc(buckets, 4), *starts = calloc(buckets + 1, 4);
    ktst_run_count(index, from, to, counts);
    ktst_run_cursors(index, counts, 1, starts);
    size_t count = starts[buckets];
    uint64_t *entries = calloc(count + 1, 8);
    uint8_t *leaves = calloc(count * index->width + 8, 1), *branches = calloc(count + 1, 1);
    ktst_run_scatter(index, from, from, to, counts, entries);
    capture none;
    capture_start(&none);
    CHECK(!capture_finish(&none, ktst_run_sort(none.job, index, from, entries, starts, buckets)));
    ktst_run_store(index, from, entries, 0, count, leaves, branches);
    free(counts), free(starts), free(entries), free(branches);
    return (ktst_run){leaves, count, index->width};
}

void toy_build(toy *made, choices *from) {
    static const unsigned depths[] = {32, 1, 3, 8, 20, 33, 70, 255};
    *made = (toy){.array_count = 0};
    ktst_index *index = &made->index;
    index->alphabet = choose(from, 4) < 3 ? KTST_DNA : 1 + choose(from, 2);
    index->depth = depths[choose(from, 8)];
    index->width = 4 + choose(from, 2);
    index->prefix = index->alphabet == KTST_DNA ? 1 + choose(from, index->depth) % 5 : 1;
    index->vector = choose(from, 2) && ktst_has_vector();
    pack(made, from);
    CHECK(!ktst_index_open(index));

    ktst_run runs[MOST_RUNS];
    size_t count = 1 + choose(from, MOST_RUNS), entries = (1u << index->prefix * index->bits) + 1;
    for (size_t i = 0; i < count; i++)
        runs[i] = sort_run(index, index->symbols * i / count, index->symbols * (i + 1) / count);
    uint8_t *leaves = add_array(made, NULL, index->leaf_count * index->width);
    uint8_t *branches = add_array(made, NULL, index->leaf_count);
    uint8_t *lookup = add_array(made, NULL, entries * index->width);
    uint64_t cuts[] = {0, choose(from, (unsigned)index->leaf_count + 1), index->leaf_count};
    for (const uint64_t *cut = cuts; cut < cuts + 2; cut++) {
        capture none;
        capture_start(&none);
        CHECK(!capture_finish(&none, ktst_merge(none.job, index, runs, count, cut[0], cut[1],
                                                leaves + *cut * index->width, branches + *cut)));
    }
    while (count) free((void *)runs[--count].leaves);
    index->leaves = leaves;
    index->branches = branches;
    ktst_lookup_fill(index, 0, entries, lookup);
    index->lookup = lookup;
}

void toy_free(toy *made) {
    ktst_index_close(&made->index);
    while (made->array_count) free(made->arrays[--made->array_count]);
}
