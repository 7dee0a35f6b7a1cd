/* Finds a pattern by reading the text, for when the tree would not narrow the search.
 *
 * In DNA a sieve tests 32 starts at once against the pattern's most selective letters, counting
 * mismatches in bit planes. The starts that are left are compared in full. */
#include "pattern.h"

enum { SIEVE_LETTERS = 24, SIEVE_MISMATCHES = 4, LETTERS_A_LOOK = 4 };

typedef struct {
    size_t count;
    struct {
        uint64_t offset, refuse[4];
    } letters[SIEVE_LETTERS];
} sieve;

static bool can_sieve(const ktst_index *index, unsigned mismatches) {
    return index->alphabet == KTST_DNA && mismatches <= SIEVE_MISMATCHES;
}

double ktst_sweep_cost(const ktst_index *index, unsigned mismatches) {
    return (double)index->leaf_count * (can_sieve(index, mismatches) ? 0.1 * (mismatches + 1) : 1);
}

static sieve make_sieve(const ktst_index *index, const ktst_pattern *pattern) {
    sieve made = {0};
    for (unsigned choices = 1; choices < 4; choices++) {
        for (size_t offset = 0; offset < pattern->length && made.count < SIEVE_LETTERS; offset++) {
            if (ktst_pattern_choices(index, pattern, offset) != choices) continue;
            made.letters[made.count].offset = offset;
            for (unsigned base = 0; base < 4; base++)
                made.letters[made.count].refuse[base] =
                    ktst_pattern_accepts(index, pattern, offset, base) ? 0 : UINT64_MAX;
            made.count++;
        }
    }
    return made;
}

/* A bit for each of the 32 starts from `start` that the sieve lets through. */
KTST_INLINE uint64_t sift(const ktst_index *index, const sieve *mesh, unsigned mismatches,
                          uint64_t start) {
    uint64_t over[SIEVE_MISMATCHES + 1] = {0}; /* over[e]: more than e mismatches so far */
    for (size_t i = 0; i < mesh->count; i++) {
        uint64_t text = ktst_word(index, start + mesh->letters[i].offset);
        uint64_t missed = ktst_refused(mesh->letters[i].refuse, text);
        for (unsigned errors = mismatches; errors; errors--)
            over[errors] |= over[errors - 1] & missed;
        over[0] |= missed;
        if ((i + 1) % LETTERS_A_LOOK == 0 && !(~over[mismatches] & KTST_BASE_BITS)) return 0;
    }
    return ~over[mismatches] & KTST_BASE_BITS;
}

KTST_INLINE void try_start(ktst_job *job, const ktst_index *index, const ktst_pattern *pattern,
                           unsigned mismatches, uint64_t start, ktst_words *hits) {
    unsigned errors = ktst_mismatches(index, pattern, start, mismatches);
    if (errors <= mismatches) KTST_PUSH(job, hits, ktst_hit(0, start, pattern->minus, errors));
}

KTST_INLINE void sweep_body(ktst_job *job, const ktst_index *index, const ktst_pattern *pattern,
                            unsigned mismatches, uint64_t from, uint64_t to, ktst_words *hits) {
    bool sieved = can_sieve(index, mismatches);
    sieve mesh = sieved ? make_sieve(index, pattern) : (sieve){0};
    const ktst_segment *segment;
    for (ktst_span piece = {from, from}; (segment = ktst_next_piece(index, &piece, to));) {
        if (segment->end - piece.start < pattern->length) continue;
        uint64_t end = KTST_MIN(piece.end, segment->end - pattern->length + 1);
        for (uint64_t block = piece.start; block < end; block += 32) {
            uint64_t left = mismatches ? sift(index, &mesh, sieved ? mismatches : 0, block)
                                       : sift(index, &mesh, 0, block);
            while (left) {
                unsigned bit = ktst_leading_zeros(left);
                if (block + bit / 2 >= end) break;
                ktst_poll(job);
                try_start(job, index, pattern, mismatches, block + bit / 2, hits);
                left ^= UINT64_C(1) << (63 - bit);
            }
        }
    }
}

KTST_TWO_PATHS(sweep, index->vector,
               (ktst_job * job, const ktst_index *index, const ktst_pattern *pattern,
                unsigned mismatches, uint64_t from, uint64_t to, ktst_words *hits),
               (job, index, pattern, mismatches, from, to, hits))

void ktst_sweep(ktst_job *job, const ktst_index *index, const ktst_pattern *pattern,
                unsigned mismatches, uint64_t from, uint64_t to, ktst_words *hits) {
    ktst_poll(job);
    sweep(job, index, pattern, mismatches, from, to, hits);
}
