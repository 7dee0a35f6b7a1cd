/* Checks a fresh index against brute force. Then damages its arrays and its sizes, opens it again
 * and runs every analysis: any status will do, but no fault and no leak. */
#include "toy.h"

#define TRY(call)                                                                                  \
    do {                                                                                           \
        capture output;                                                                            \
        capture_start(&output);                                                                    \
        ktst_job *job = output.job;                                                                \
        capture_finish(&output, call);                                                             \
        capture_free(&output);                                                                     \
    } while (0)

enum { LONGEST = 70 };

typedef struct {
    char letters[LONGEST + 1], row[2 * LONGEST + 10];
    unsigned length, errors;
    ktst_tuning tuning;
} query;

static query make_query(const toy *made, choices *from) {
    query asked = {.errors = choose(from, 4)};
    asked.tuning = (ktst_tuning){choose(from, 3), choose(from, 4) ? 9999 : 2, true};
    asked.length = asked.errors + 1 + choose(from, LONGEST - asked.errors);
    for (unsigned i = 0, start = choose(from, TOY_LETTERS); i < asked.length; i++) {
        char letter = made->letters[(start + i) % made->index.symbols];
        asked.letters[i] = letter && choose(from, 12) != 1 ? letter : 'A';
    }
    snprintf(asked.row, sizeof asked.row, "%s\tq\t1\n", asked.letters);
    return asked;
}

static void check_search(const toy *made, const query *asked) {
    const ktst_index *index = &made->index;
    uint64_t wanted = 0;
    for (const ktst_record *own = index->records; own < index->records + index->record_count;
         own++) {
        for (uint64_t start = own->start; start + asked->length <= own[1].start; start++) {
            unsigned errors = 0;
            for (unsigned i = 0; i < asked->length; i++)
                errors +=
                    made->letters[start + i] ? made->letters[start + i] != asked->letters[i] : 99;
            wanted += errors <= asked->errors;
        }
    }
    ktst_search_options options = {asked->errors, .strands = KTST_PLUS, .tuning = asked->tuning};
    capture hits;
    capture_start(&hits);
    CHECK(!capture_finish(&hits,
                          ktst_search(hits.job, index, &options, asked->row, strlen(asked->row))));
    CHECK(ktst_count_lines(hits.data[KTST_BED], hits.size[KTST_BED]) == wanted);
    capture_free(&hits);
}

static void check_tree(const toy *made) {
    const ktst_index *index = &made->index;
    ktst_tree *tree = ktst_tree_new(index->alphabet, index->depth, NULL);
    char letters[TOY_LETTERS];
    ktst_letters(index, 0, index->symbols, letters);
    for (const ktst_record *own = index->records; own < index->records + index->record_count;
         own++) {
        size_t left;
        CHECK(!ktst_tree_append(tree, letters + own->start, own[1].start - own->start));
        CHECK(!ktst_tree_insert(tree, SIZE_MAX, &left));
    }
    capture flat;
    capture_start(&flat);
    CHECK(!capture_finish(&flat, ktst_tree_leaves(flat.job, tree, index->width)));
    CHECK(flat.size[1] == index->leaf_count);
    CHECK(!flat.size[0] || !memcmp(flat.data[0], index->leaves, flat.size[0]));
    CHECK(!flat.size[1] || !memcmp(flat.data[1], index->branches, flat.size[1]));
    capture_free(&flat);
    ktst_tree_free(tree);
}

static ktst_status design(ktst_job *job, const ktst_assay *assay) {
    ktst_progress progress;
    ktst_design *state;
    ktst_status status = ktst_design_start(job, assay, &progress, &state);
    for (int pairs = 0; pairs < 3 && !status; pairs++) status = ktst_design_next(job, state);
    return status;
}

static void run_primers(const ktst_index *index, query asked) {
    ktst_limits limits = {8, 11, 5, 0, 0, 60, 0, 100, true, {false, 50, 1.5, 0.6, 50}};
    ktst_binding binding = {asked.errors, 1, 5, 300, asked.tuning};
    uint64_t end = index->records[1].start;
    ktst_assay assay = {&index, 1,   limits, binding, {{0, end / 2}, {end / 2, end}},
                        30,     200, 20,     3,       NULL};
    TRY(ktst_scan(job, index, &limits, &(ktst_stretch){0, end, end}, 1, asked.errors * 10, NULL,
                  0));
    TRY(design(job, &assay));
    snprintf(asked.row, sizeof asked.row, "%s ACGTA\tp\t1\n", asked.letters);
    TRY(ktst_pcr(job, index, &binding, asked.row, strlen(asked.row)));
}

static void run_patterns(const ktst_index *index, const query *asked, choices *from) {
    ktst_strands strands = index->alphabet == KTST_DNA ? KTST_BOTH : KTST_PLUS;
    for (int edits = 0; edits < 2; edits++) {
        ktst_search_options options = {asked->errors, edits,           false,
                                       strands,       choose(from, 3), asked->tuning};
        TRY(ktst_search(job, index, &options, asked->row, strlen(asked->row)));
    }
    ktst_box boxes[] = {{asked->letters, asked->length, 0, 0}, {"AC", 2, -1, 9}, {"A", 1, 0, 3}};
    ktst_motif motif = {"m", boxes, 3, asked->errors, strands, choose(from, 2), asked->tuning};
    TRY(ktst_motif_search(job, index, &motif, 0, index->symbols));
    int32_t scores[9 * 256];
    double chances[256], best;
    for (unsigned i = 0; i < 9 * 256; i++) scores[i] = (int32_t)((i + asked->length) * 37 % 101);
    for (unsigned i = 0; i < 256; i++) chances[i] = i < 4 ? 0.25 : 0;
    ktst_profile profile = {"p", scores, chances, 1 + choose(from, 9),
                            0.3, 0,      strands, asked->tuning};
    TRY(ktst_profile_search(job, index, &profile, &best));
}

static void run_walks(const ktst_index *index, const query *asked, choices *from) {
    static const double ranks[TOY_RECORDS] = {1, 2};
    uint8_t *lengths = malloc(index->symbols);
    TRY(ktst_unique(job, index, 0, index->symbols, lengths));
    if (ktst_unique_prefix(index)) {
        TRY(ktst_unique_ends(job, index, 0, index->symbols, lengths));
        TRY(ktst_unique_by_prefix(job, index, 0, 1u << 2 * ktst_unique_prefix(index), 1,
                                  index->symbols, lengths));
    }
    free(lengths);
    uint64_t first = choose(from, (unsigned)index->leaf_count + 1) / 2;
    TRY(ktst_repeats(job, index, asked->length, first, index->leaf_count));
    TRY(ktst_tandem(job, index, asked->length, 2, 0, index->symbols));
    ktst_kmer_options kmers = {choose(from, 4), asked->length,
                               index->alphabet == KTST_DNA && choose(from, 2), 1 + choose(from, 2),
                               ranks};
    TRY(ktst_kmers(job, index, &kmers, first, index->leaf_count));
    ktst_node children[256];
    ktst_node_children(index, ktst_node_find(index, asked->letters, 1), children);
}

static void damage(toy *made, choices *from) {
    for (unsigned left = choose(from, 40); left; left--) {
        unsigned array = choose(from, TOY_ARRAYS + 8), size;
        array = array < TOY_ARRAYS ? array : TOY_ARRAYS - 1 - array % 3;
        /* Most damage to the small arrays ends at the door, so it is kept rare. */
        if ((array == 1 || array == 3 || array == 4) && choose(from, 8)) continue;
        if ((size = (unsigned)made->sizes[array]))
            made->arrays[array][choose(from, size)] = (uint8_t)choose(from, 256);
    }
    if (choose(from, 8) == 1) made->index.depth = choose(from, 300);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    choices from = {data, data + size};
    toy made;
    toy_build(&made, &from);
    query asked = make_query(&made, &from);
    check_search(&made, &asked);
    check_tree(&made);
    damage(&made, &from);
    ktst_index_close(&made.index);
    if (ktst_index_open(&made.index) == KTST_OK) {
        run_patterns(&made.index, &asked, &from);
        run_walks(&made.index, &asked, &from);
        if (made.index.alphabet == KTST_DNA) run_primers(&made.index, asked);
    }
    toy_free(&made);
    return 0;
}
