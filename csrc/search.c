/* Answers a batch of queries: looks them up in sorted order, and reports them in the order given.
 *
 * The sorted pass keeps its hits in one bounded pool. A query with too many for the pool is looked
 * up again by itself when its turn comes; its leaves lie together, so order matters little to it.
 * A query with more hits than may be held at all is swept from the text a slice at a time. */
#include "alphabet.h"
#include "edits.h"
#include "finder.h"
#include "queries.h"
#include "sort.h"

enum {
    BATCH = 1 << 16,
    GROUP = 256,
    GROUP_WORDS = 4096,
    AHEAD = 8,
    POOLED_HITS = 512,
    SLICE = 1 << 18
};

typedef struct {
    ktst_query query;
    ktst_tally tally;
} entry;

typedef struct {
    ktst_job *job;
    ktst_index index;
    ktst_search_options options;
    ktst_finder *finder;
    ktst_aligner *aligner;
    KTST_LIST(entry) entries;
    KTST_LIST(ktst_pattern_word) words;
    ktst_pattern patterns[GROUP];
    ktst_words order, pool, hits, scratch;
    /* For the query being reported, by number of errors: hits found, and hits still to write. */
    uint64_t found[KTST_MAX_ERRORS + 1], quota[KTST_MAX_ERRORS + 1];
} searcher;

static bool is_palindrome(ktst_name sequence) {
    for (size_t i = 0, j = sequence.size - 1; 2 * i < sequence.size; i++, j--)
        if (ktst_base_set(sequence.text[i]) != ktst_complement_set(ktst_base_set(sequence.text[j])))
            return false;
    return true;
}

static ktst_strands strands_for(const searcher *search, const ktst_query *query) {
    ktst_strands wanted = search->options.strands;
    return wanted == KTST_BOTH && is_palindrome(query->sequence) ? KTST_PLUS : wanted;
}

static size_t words_for(const searcher *search, const ktst_query *query) {
    return ktst_pattern_words(&search->index, query->sequence.size);
}

/* The caller has reserved the words. */
static ktst_pattern make_pattern(searcher *search, const ktst_query *query, bool minus) {
    ktst_pattern_word *words = search->words.at + search->words.count;
    search->words.count += words_for(search, query);
    return ktst_pattern_make(&search->index, query->sequence.text, query->sequence.size, minus,
                             words);
}

/* A word that sorts as the start of a query's strand does. */
static uint64_t sorting_key(const ktst_index *index, ktst_name sequence, bool minus) {
    uint64_t letters = 0;
    uint16_t bases;
    if (sequence.size < 8) return (uint64_t)(uint8_t)*sequence.text << 56;
    if (minus) letters = ktst_load(sequence.text + sequence.size - 8);
    else letters = __builtin_bswap64(ktst_load(sequence.text));
    if (index->alphabet != KTST_DNA) return letters >> 40 << 40;
    ktst_eight_bases(letters, 'A', &bases);
    return (uint64_t)(minus ? ~bases : bases) << 48;
}

/* Lists each strand of each query as: sorting key | entry << 1 | minus. */
static void put_in_order(searcher *search) {
    search->order.count = 0;
    for (size_t i = 0; i < search->entries.count; i++) {
        const ktst_query *query = &search->entries.at[i].query;
        ktst_strands strands = strands_for(search, query);
        for (unsigned minus = 0; minus < 2; minus++) {
            uint64_t key = sorting_key(&search->index, query->sequence, minus);
            if (!search->options.tuning.sort_queries) key = 0;
            if (strands >> minus & 1) KTST_PUSH(search->job, &search->order, key | i << 1 | minus);
        }
    }
    ktst_sort_words(search->job, search->order.at, search->order.count, &search->scratch);
}

KTST_INLINE entry *entry_in_order(const searcher *search, size_t rank) {
    return search->entries.at +
           search->order.at[KTST_MIN(rank, search->order.count - 1)] / 2 % BATCH;
}

static void fill_pool(searcher *search) {
    size_t held = search->options.tuning.held_hits;
    put_in_order(search);
    for (size_t next = 0; next < search->order.count;) {
        ktst_finder_begin(search->finder, &search->pool, KTST_MIN(held, POOLED_HITS));
        search->words.count = 0;
        for (size_t used = 0; next < search->order.count && used < GROUP; next++, used++) {
            entry *adding = entry_in_order(search, next);
            const char *soon = entry_in_order(search, next + AHEAD)->query.sequence.text;
            __builtin_prefetch(soon);
            __builtin_prefetch(soon + 32);
            __builtin_prefetch(entry_in_order(search, next + 2 * AHEAD));
            __builtin_prefetch(&entry_in_order(search, next + 2 * AHEAD)->tally.given_up);
            size_t words = search->words.count + words_for(search, &adding->query);
            if (used && words > search->words.room) break;
            if (!used) KTST_RESERVE(search->job, &search->words, words + GROUP_WORDS);
            adding->tally.given_up |= search->pool.count > held;
            search->patterns[used] =
                make_pattern(search, &adding->query, search->order.at[next] % 2);
            ktst_finder_add(search->finder, search->patterns + used, &adding->tally);
        }
        ktst_finder_end(search->finder);
    }
    ktst_sort_words(search->job, search->pool.at, search->pool.count, &search->scratch);
}

/* Counts a hit or, when `writing`, writes it if the cap leaves room for it. */
KTST_INLINE void take_match(searcher *search, const ktst_query *query, ktst_match match,
                            bool writing) {
    ktst_job *job = search->job;
    if (!writing) {
        search->found[match.errors]++;
        return;
    }
    if (!search->quota[match.errors]) return;
    search->quota[match.errors]--;
    if (ktst_wants(job, KTST_BED))
        ktst_end_row(job, KTST_BED,
                     ktst_start_match(job, KTST_BED, &search->index, query->name, match));
    if (ktst_wants(job, KTST_TSV)) {
        char *out = ktst_start_match(job, KTST_TSV, &search->index, query->name, match);
        if (search->aligner) out = ktst_put_cigar(search->aligner, out, match);
        ktst_end_row(job, KTST_TSV, out);
    }
}

KTST_INLINE void take_hits_body(searcher *search, const ktst_query *query, const uint64_t *hits,
                                size_t count, bool writing) {
    for (size_t i = 0; i < count; i++) {
        uint64_t start = ktst_hit_start(hits[i]);
        ktst_match match = {start, start + query->sequence.size, ktst_hit_errors(hits[i]),
                            ktst_hit_minus(hits[i])};
        take_match(search, query, match, writing);
    }
}

KTST_TWO_PATHS(take_hits, search->index.vector,
               (searcher * search, const ktst_query *query, const uint64_t *hits, size_t count,
                bool writing),
               (search, query, hits, count, writing))

/* Where a query's hits are: in a list, with the aligner, or still in the text. */
typedef struct {
    enum { LISTED, ALIGNED, UNSWEPT } kind;
    const uint64_t *hits;
    size_t count; /* of hits, or when unswept, of patterns */
} source;

static void take_all(searcher *search, const ktst_query *query, source from, bool writing) {
    if (from.kind == LISTED) {
        take_hits(search, query, from.hits, from.count, writing);
    } else if (from.kind == ALIGNED) {
        for (size_t i = 0; i < from.count; i++)
            take_match(search, query, ktst_aligned_match(search->aligner, i), writing);
    } else {
        for (uint64_t start = 0; start < search->index.symbols; start += SLICE) {
            ktst_find_between(search->finder, search->patterns, from.count, start, start + SLICE,
                              &search->hits);
            take_hits(search, query, search->hits.at, search->hits.count, writing);
        }
    }
}

static source look_up_alone(searcher *search, const ktst_query *query) {
    search->words.count = 0;
    KTST_RESERVE(search->job, &search->words, 2 * words_for(search, query));
    size_t count = 0;
    for (unsigned minus = 0; minus < 2; minus++)
        if (strands_for(search, query) >> minus & 1)
            search->patterns[count++] = make_pattern(search, query, minus);
    if (search->aligner)
        return (source){ALIGNED, NULL, ktst_align_all(search->aligner, search->patterns, count)};
    if (!ktst_find(search->finder, search->patterns, count, search->options.tuning.held_hits,
                   &search->hits))
        return (source){UNSWEPT, NULL, count};
    return (source){LISTED, search->hits.at, search->hits.count};
}

static void write_summary(searcher *search, const ktst_query *query, bool capped) {
    uint64_t total = 0;
    for (unsigned errors = 0; errors <= search->options.errors; errors++)
        total += search->found[errors];
    char *out = ktst_room(search->job, KTST_SUMMARY, KTST_ROW_ROOM);
    if (search->options.numbered) out = ktst_put_text(out, query->line.text, query->line.size);
    out = ktst_put_text(out, query->name.text, query->name.size);
    out = ktst_put_number(ktst_put_number(out, query->sequence.size), total);
    out = capped ? ktst_put_text(out, "true", 4) : ktst_put_text(out, "false", 5);
    for (unsigned errors = 0; errors <= search->options.errors; errors++)
        out = ktst_put_number(out, search->found[errors]);
    ktst_end_row(search->job, KTST_SUMMARY, out);
}

/* A cap keeps the hits with the fewest errors, and among equals the first. */
static void report(searcher *search, const ktst_query *query, source from) {
    const unsigned levels = search->options.errors + 1;
    const bool summary = ktst_wants(search->job, KTST_SUMMARY);
    const bool counting = summary || search->options.max_hits;
    uint64_t room = search->options.max_hits ? search->options.max_hits : UINT64_MAX;
    bool capped = false;
    for (unsigned errors = 0; errors < levels; errors++) {
        search->found[errors] = 0;
        search->quota[errors] = UINT64_MAX;
    }
    if (counting) take_all(search, query, from, false);
    for (unsigned errors = 0; counting && errors < levels; errors++) {
        capped |= search->found[errors] > room;
        search->quota[errors] = search->found[errors] = KTST_MIN(search->found[errors], room);
        room -= search->found[errors];
    }
    if (ktst_wants(search->job, KTST_BED) || ktst_wants(search->job, KTST_TSV))
        take_all(search, query, from, true);
    if (summary) write_summary(search, query, capped);
}

static void search_batch(searcher *search) {
    search->pool.count = 0;
    if (!search->aligner) fill_pool(search);
    for (size_t i = 0, last = 0; i < search->entries.count; i++) {
        const entry *next = search->entries.at + i;
        size_t first = last;
        while (last < search->pool.count && ktst_hit_query(search->pool.at[last]) == i) last++;
        source from = {LISTED, last > first ? search->pool.at + first : NULL, last - first};
        if (search->aligner || next->tally.given_up) from = look_up_alone(search, &next->query);
        report(search, &next->query, from);
    }
}

static void search_rows(ktst_job *job, const ktst_index *index, const ktst_search_options *options,
                        const char *rows, const char *end) {
    searcher *search = KTST_ZEROS(job, searcher, 1);
    search->job = job;
    search->index = *index;
    search->options = *options;
    if (options->edits)
        search->aligner = ktst_aligner_new(job, index, options->errors, options->tuning.method);
    else search->finder = ktst_finder_new(job, index, options->errors, options->tuning.method);
    while (rows < end) {
        search->entries.count = 0;
        while (rows < end && search->entries.count < BATCH) {
            entry next = {ktst_next_query(job, &rows, end), {.query = search->entries.count}};
            if (next.query.sequence.size <= options->errors) ktst_fail(job, KTST_BAD_INPUT);
            KTST_PUSH(job, &search->entries, next);
        }
        search_batch(search);
    }
}

ktst_status ktst_search(ktst_job *job, const ktst_index *index, const ktst_search_options *options,
                        const char *rows, size_t size) {
    KTST_GUARD(job, search_rows(job, index, options, rows, rows + size));
}
