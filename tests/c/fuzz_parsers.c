/* Any bytes, as a genome, as FASTA queries, as query rows and as rows to sort. */
#include "toy.h"

/* Packing must not depend on where the input is cut. */
static capture pack_in_pieces(ktst_alphabet alphabet, const char *text, size_t size, size_t piece,
                              ktst_packer *packer) {
    capture packed;
    capture_start(&packed);
    *packer = (ktst_packer){.alphabet = alphabet};
    for (size_t done = 0, used; done < size; done += used) {
        size_t count = size - done < piece ? size - done : piece;
        char *own = copy_of(text + done, count, 0);
        ktst_status status = ktst_pack(packed.job, packer, own, count, &used);
        free(own);
        CHECK(used <= count && (!status || status == KTST_BAD_INPUT));
        if (used == count) continue;
        CHECK(!ktst_pack_end_record(packed.job, packer));
        packer->in_comment = true;
    }
    CHECK(!capture_finish(&packed, ktst_pack_end_record(packed.job, packer)));
    return packed;
}

static void check_packing(ktst_alphabet alphabet, const char *text, size_t size, size_t piece) {
    ktst_packer states[2];
    capture whole = pack_in_pieces(alphabet, text, size, size, states);
    capture cut = pack_in_pieces(alphabet, text, size, piece, states + 1);
    CHECK(states[0].symbols == states[1].symbols && states[0].partial == states[1].partial);
    for (int i = 0; i < KTST_CHANNELS; i++)
        CHECK(whole.size[i] == cut.size[i] &&
              (!cut.size[i] || !memcmp(whole.data[i], cut.data[i], cut.size[i])));
    capture_free(&whole);
    capture_free(&cut);
}

static ktst_status search(const ktst_index *index, const char *rows, size_t size) {
    ktst_search_options options = {1, false, true, KTST_PLUS, 3, {KTST_BY_INDEX, 99, true}};
    capture hits;
    capture_start(&hits);
    ktst_status status = capture_finish(&hits, ktst_search(hits.job, index, &options, rows, size));
    capture_free(&hits);
    return status;
}

static void check_queries(const ktst_index *index, const char *text, size_t size) {
    capture rows;
    capture_start(&rows);
    ktst_status status = ktst_queries_from_fasta(rows.job, index->alphabet, text, size, 1, 2, 999);
    if (!capture_finish(&rows, status) && rows.size[0])
        CHECK(!search(index, rows.data[0], rows.size[0]));
    capture_free(&rows);
    search(index, text, size);
}

static void check_sorting(const ktst_index *index, ktst_order order, const char *text,
                          size_t size) {
    capture sorted, merged;
    capture_start(&sorted);
    if (!capture_finish(&sorted,
                        ktst_lines_sort(sorted.job, index, order, (ktst_lines){text, size}))) {
        CHECK(sorted.size[0] == size);
        ktst_lines runs[] = {{text, size}, {sorted.data[0], size}};
        capture_start(&merged);
        CHECK(!capture_finish(&merged, ktst_lines_merge(merged.job, index, order, runs, 2, false)));
        CHECK(merged.size[0] == 2 * size);
        capture_free(&merged);
    }
    capture_free(&sorted);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { SETTINGS = 8 };
    if (size <= SETTINGS) return 0;
    choices from = {data, data + SETTINGS};
    size_t piece = 1 + choose(&from, 20);
    ktst_order order = choose(&from, 3);
    toy made;
    toy_build(&made, &from);
    char *text = copy_of(data + SETTINGS, size -= SETTINGS, 0);
    check_packing(made.index.alphabet, text, size, piece);
    check_queries(&made.index, text, size);
    check_sorting(&made.index, order, text, size);
    free(text);
    toy_free(&made);
    return 0;
}
