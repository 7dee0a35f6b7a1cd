/* The C core of ktst: everything that Python calls. cffi reads this file as it stands.
 *
 * The core does no I/O, starts no threads and has no global state. A caller cuts work into
 * pieces and gives each piece a job, which owns its memory and hands its output to a sink. An
 * open index is read-only, so any number of jobs may share it.
 *
 * A position counts symbols from the start of the text, in which the records are joined without
 * separators. Every range is 0-based and half-open. Rows of output give coordinates in a record.
 * Pointers are borrowed for the call, unless the comment says otherwise. */
#ifndef KTST_H
#define KTST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KTST_MUST_USE __attribute__((warn_unused_result))

#define KTST_MAX_DEPTH 255
#define KTST_MAX_ERRORS 100
#define KTST_MAX_NAME 1000
#define KTST_MAX_PRIMER 60
#define KTST_MAX_RUN 134217728
#define KTST_PADDING 64

typedef enum { KTST_OK, KTST_STOPPED, KTST_NO_MEMORY, KTST_DAMAGED, KTST_BAD_INPUT } ktst_status;
typedef enum { KTST_DNA, KTST_PROTEIN, KTST_TEXT } ktst_alphabet;
typedef enum { KTST_PLUS = 1, KTST_MINUS = 2, KTST_BOTH = 3 } ktst_strands;

/* ---- Jobs ---- */

/* Analyses write to these channels. A function that writes something else says so. */
typedef enum { KTST_BED, KTST_TSV, KTST_SUMMARY, KTST_CHANNELS } ktst_channel;

/* Takes a channel's next bytes, which may end inside a row. Returns false to stop the job. */
typedef bool (*ktst_sink)(void *context, int channel, const char *data, size_t size);
typedef struct ktst_job ktst_job;

/* `channels` has a bit for each channel wanted. Another thread may set `*stop` to end the job
 * early. Returns NULL when memory is short. After any status but KTST_OK, only free the job. */
ktst_job *ktst_job_new(ktst_sink sink, void *context, unsigned channels, const int *stop);
KTST_MUST_USE ktst_status ktst_job_flush(ktst_job *job);
void ktst_job_free(ktst_job *job);

/* ---- The index ---- */

typedef struct {
    uint64_t start, end, record;
} ktst_segment;

typedef struct {
    uint64_t start, name;
} ktst_record;

typedef struct {
    uint64_t start, end;
} ktst_span;

/* The caller fills the first group and keeps the arrays alive; docs/architecture.md gives their
 * layout. Each array is followed by KTST_PADDING readable bytes. While an index is being built,
 * the arrays that a step does not read may be NULL. */
typedef struct {
    ktst_alphabet alphabet;
    unsigned depth, width, prefix;
    bool vector;
    uint64_t symbols, leaf_count, record_count, segment_count, lowercase_count, name_bytes;
    const uint8_t *text, *leaves, *branches, *lookup;
    const char *names;
    const ktst_record *records;
    const ktst_segment *segments;
    const ktst_span *lowercase;

    unsigned bits, log_bits, per_word, block_shift;
    uint64_t width_mask;
    uint32_t *blocks;
} ktst_index;

/* Whether this processor can run the code that `ktst_index.vector` selects. */
bool ktst_has_vector(void);

/* Checks the records and segments and derives the second group of fields. After that no value in
 * the large arrays can cause a read out of bounds. Close the index whatever the status. */
KTST_MUST_USE ktst_status ktst_index_open(ktst_index *index);
void ktst_index_close(ktst_index *index);

/* Writes the letters of [from, to), with N or X for unknown symbols. */
void ktst_letters(const ktst_index *index, uint64_t from, uint64_t to, char *letters);

/* ---- Building: pack, sort parts, merge, lookup table ---- */

typedef enum { KTST_PACKED_TEXT, KTST_PACKED_SEGMENTS, KTST_PACKED_LOWERCASE } ktst_packed;

/* Starts as zeros but for the alphabet. `partial` holds the bases of an unfinished byte. `skip`
 * leaves a record out, and `verbatim` takes the data as bare letters rather than as lines. */
typedef struct {
    ktst_alphabet alphabet;
    uint64_t symbols, known, record, line;
    unsigned partial;
    bool skip, verbatim;

    bool inside_line, in_comment;
    unsigned kind;
    uint64_t segment_start, lowercase_start, spaces;
} ktst_packer;

/* Packs LF-ended sequence lines into the ktst_packed channels, up to the next FASTA header.
 * `*used` is where it stopped: with KTST_BAD_INPUT, at a letter outside the alphabet. */
KTST_MUST_USE ktst_status ktst_pack(ktst_job *job, ktst_packer *packer, const char *data,
                                    size_t size, size_t *used);
KTST_MUST_USE ktst_status ktst_pack_end_record(ktst_job *job, ktst_packer *packer);

/* A run is the suffixes that start in at most KTST_MAX_RUN positions from `origin`. Count each
 * slice of it, turn the counts into cursors, scatter each slice, sort each bucket, then store. */
size_t ktst_run_buckets(const ktst_index *index);
void ktst_run_count(const ktst_index *index, uint64_t from, uint64_t to, uint32_t *counts);
void ktst_run_cursors(const ktst_index *index, uint32_t *counts, size_t slices, uint32_t *starts);
void ktst_run_scatter(const ktst_index *index, uint64_t origin, uint64_t from, uint64_t to,
                      uint32_t *cursors, uint64_t *entries);
KTST_MUST_USE ktst_status ktst_run_sort(ktst_job *job, const ktst_index *index, uint64_t origin,
                                        uint64_t *entries, const uint32_t *starts, size_t buckets);
/* Here and below, a buffer of stored numbers needs 8 bytes to spare. */
void ktst_run_store(const ktst_index *index, uint64_t origin, const uint64_t *entries, size_t first,
                    size_t last, uint8_t *leaves, uint8_t *branches);

typedef struct {
    const uint8_t *leaves;
    uint64_t count;
    unsigned width;
} ktst_run;

/* Makes leaves [first, last) of the union of one or more sorted runs. */
KTST_MUST_USE ktst_status ktst_merge(ktst_job *job, const ktst_index *index, const ktst_run *runs,
                                     size_t run_count, uint64_t first, uint64_t last,
                                     uint8_t *leaves, uint8_t *branches);

/* Makes entries [first, last) of the lookup table from the leaves and branches. */
void ktst_lookup_fill(const ktst_index *index, uint64_t first, uint64_t last, uint8_t *entries);

/* ---- Nodes ---- */

/* The leaves [first, last), which share `depth` symbols. */
typedef struct {
    uint64_t first, last;
    unsigned depth;
} ktst_node;

/* The highest node whose label starts with the plain letters; it has no leaves if none does. */
ktst_node ktst_node_find(const ktst_index *index, const char *letters, unsigned length);
/* Fills at most 256 children in the order of their labels, and returns their number. */
unsigned ktst_node_children(const ktst_index *index, ktst_node node, ktst_node *children);
void ktst_node_positions(const ktst_index *index, ktst_node node, uint64_t *positions);

/* ---- Queries ---- */

/* Query rows are "sequence<TAB>name<TAB>line<LF>", with valid upper-case letters. An empty name
 * stands for the sequence. A pair's sequence is its two primers with a space between them. */

/* Turns whole FASTA records into query rows on channel 0. Returns KTST_BAD_INPUT for anything
 * unusual, valid or not, so that a slower reader can accept it or explain it. */
KTST_MUST_USE ktst_status ktst_queries_from_fasta(ktst_job *job, ktst_alphabet alphabet,
                                                  const char *data, size_t size, uint64_t line,
                                                  size_t shortest, size_t longest);
uint64_t ktst_count_lines(const char *data, size_t size);
uint64_t ktst_hash(const char *data, size_t size);
/* Writes the hash of each row's name to channel 0. */
KTST_MUST_USE ktst_status ktst_queries_hash(ktst_job *job, const char *rows, size_t size);
/* Writes the hashes that occur twice or more to channel 0, in bounded memory. */
KTST_MUST_USE ktst_status ktst_repeated_hashes(ktst_job *job, const uint64_t *hashes, size_t count);

/* ---- Searches ---- */

/* Tests lower `held_hits` and set `method` to reach every path on small input. */
typedef enum { KTST_BY_COST, KTST_BY_INDEX, KTST_BY_SCAN } ktst_method;

typedef struct {
    ktst_method method;
    size_t held_hits;
    bool sort_queries;
} ktst_tuning;

/* `max_hits` 0 means no cap. `numbered` puts the query's line before each summary row. */
typedef struct {
    unsigned errors;
    bool edits, numbered;
    ktst_strands strands;
    uint64_t max_hits;
    ktst_tuning tuning;
} ktst_search_options;

KTST_MUST_USE ktst_status ktst_search(ktst_job *job, const ktst_index *index,
                                      const ktst_search_options *options, const char *rows,
                                      size_t size);

/* A box's gap comes before it; the first box's is 0. No box starts or ends before the last did. */
typedef struct {
    const char *letters;
    uint32_t length;
    int32_t least_gap, most_gap;
} ktst_box;

typedef struct {
    const char *name;
    const ktst_box *boxes;
    unsigned box_count, mismatches;
    ktst_strands strands;
    bool all_gaps;
    ktst_tuning tuning;
} ktst_motif;

/* Whether the motif needs a scan of the text, which is worth cutting into ranges. */
KTST_MUST_USE ktst_status ktst_motif_scans(ktst_job *job, const ktst_index *index,
                                           const ktst_motif *motif, bool *scans);
/* Writes the matches that start in [from, to). */
KTST_MUST_USE ktst_status ktst_motif_search(ktst_job *job, const ktst_index *index,
                                            const ktst_motif *motif, uint64_t from, uint64_t to);

/* `scores` has a row for each column and an entry for each symbol code (4 for DNA, else 256), in
 * thousandths of a bit. `chances` is each code's background probability. A `pvalue` of 0 leaves
 * the threshold to `min_score`. */
typedef struct {
    const char *name;
    const int32_t *scores;
    const double *chances;
    unsigned columns;
    double pvalue;
    int64_t min_score;
    ktst_strands strands;
    ktst_tuning tuning;
} ktst_profile;

/* `*best_pvalue` receives the p-value of the highest possible score. */
KTST_MUST_USE ktst_status ktst_profile_search(ktst_job *job, const ktst_index *index,
                                              const ktst_profile *profile, double *best_pvalue);

/* ---- Uniqueness and primers ---- */

/* For each position of [from, to), the length of the shortest unique string there, or 0. */
KTST_MUST_USE ktst_status ktst_unique(ktst_job *job, const ktst_index *index, uint64_t from,
                                      uint64_t to, uint8_t *lengths);
/* The same for a large [from, to), into zeros: measure the ends of the segments, and every range
 * of the prefixes of the length given here. It is 0 if the index does not allow this. */
unsigned ktst_unique_prefix(const ktst_index *index);
KTST_MUST_USE ktst_status ktst_unique_ends(ktst_job *job, const ktst_index *index, uint64_t from,
                                           uint64_t to, uint8_t *lengths);
KTST_MUST_USE ktst_status ktst_unique_by_prefix(ktst_job *job, const ktst_index *index,
                                                uint64_t first, uint64_t last, uint64_t from,
                                                uint64_t to, uint8_t *lengths);
/* Writes the lengths of [from, to) as bedGraph rows to channel 0, but for the last run of equal
 * lengths, which may go on. `*open` is where that run starts and `*value` is its length, both on
 * entry and on return. `finish` writes it too. */
KTST_MUST_USE ktst_status ktst_bedgraph(ktst_job *job, const ktst_index *index, uint64_t record,
                                        uint64_t from, uint64_t to, const uint8_t *lengths,
                                        uint64_t *open, uint8_t *value, bool finish);

/* Concentrations are in mM, but the oligo's is in nM. */
typedef struct {
    bool breslauer;
    double monovalent, divalent, dntp, oligo;
} ktst_reaction;

typedef struct {
    unsigned least_length, most_length, max_run, gc_clamp;
    double least_tm, most_tm, least_gc, most_gc;
    bool skip_lowercase;
    ktst_reaction reaction;
} ktst_limits;

/* Whether any sequence at all has a length, GC share and Tm within the limits. May err on the
 * side of true. */
bool ktst_limits_possible(const ktst_limits *limits);

/* Primers start in [from, to) and end by `limit`, all in one record. */
typedef struct {
    uint64_t from, to, limit;
} ktst_stretch;

/* Stretches come in order. With `best_per`, a call must hold whole bins. `lengths` (or NULL)
 * has the unique lengths from position `lengths_from` on. */
KTST_MUST_USE ktst_status ktst_scan(ktst_job *job, const ktst_index *index,
                                    const ktst_limits *limits, const ktst_stretch *stretches,
                                    size_t count, uint64_t best_per, const uint8_t *lengths,
                                    uint64_t lengths_from);

typedef struct {
    unsigned mismatches, end_mismatches, end_length;
    uint64_t max_size;
    ktst_tuning tuning;
} ktst_binding;

KTST_MUST_USE ktst_status ktst_pcr(ktst_job *job, const ktst_index *index,
                                   const ktst_binding *binding, const char *rows, size_t size);

/* Why a primer was dropped, in the order in which the filters apply. */
typedef enum {
    KTST_IN_GAP,
    KTST_LOW_GC,
    KTST_HIGH_GC,
    KTST_LOW_TM,
    KTST_HIGH_TM,
    KTST_LONG_RUN,
    KTST_ON_VARIANT,
    KTST_ON_LOWERCASE,
    KTST_NO_CLAMP,
    KTST_NOT_UNIQUE,
    KTST_PASSED,
    KTST_FILTERS
} ktst_filter;

/* `penalty` is in thousandths, `gc` counts bases, and `strands` are those on which it passes. */
typedef struct {
    uint64_t start;
    double tm;
    uint32_t penalty;
    uint8_t length, gc, strands;
} ktst_primer;

/* Side 0 is the forward primer and side 1 the reverse; each lies wholly inside its span. Bit i of
 * `variants` (or NULL) marks position i. `indexes[0]` is the genome and the
 * rest are backgrounds. `effort` caps the primers whose sites are looked up. */
typedef struct {
    const ktst_index *const *indexes;
    size_t index_count;
    ktst_limits limits;
    ktst_binding binding;
    ktst_span sides[2];
    uint64_t least_product, most_product, effort;
    double max_tm_difference;
    const uint8_t *variants;
} ktst_assay;

/* `crowded` counts primers with more than `held_hits` matches, which are not tried, and `witnessed`
 * the pairs that were seen to have another product without a search. */
typedef struct {
    bool found, out_of_effort;
    ktst_primer pair[2];
    uint64_t primers[2][KTST_FILTERS];
    uint64_t effort, crowded, off_target, in_background, witnessed, wrong_size, tm_difference;
} ktst_progress;

typedef struct ktst_design ktst_design;

/* The job owns the design, which keeps using `assay` and `progress`. */
KTST_MUST_USE ktst_status ktst_design_start(ktst_job *job, const ktst_assay *assay,
                                            ktst_progress *progress, ktst_design **design);
/* Finds the next specific pair in the ranking, if there is one. */
KTST_MUST_USE ktst_status ktst_design_next(ktst_job *job, ktst_design *design);
/* Rules out one primer of the pair found last. */
void ktst_design_reject(ktst_design *design, unsigned side);

/* ---- Repeats and k-mers ---- */

/* These take the nodes that start in leaves [first, last), so any cut of the leaves will do. */
KTST_MUST_USE ktst_status ktst_repeats(ktst_job *job, const ktst_index *index, uint64_t min_length,
                                       uint64_t first, uint64_t last);

/* What a k-mer gives:
 *   ROWS       TSV: k-mer, count, records
 *   COUNTS     channel 0: its count, as uint64
 *   POSTINGS   channel 0: its number of records, 1: those, as uint32; 2: its counts, as double
 *   RANK_SUMS  channel 0: its letters, channel 1: records with a rank and their sum, as double */
typedef enum {
    KTST_KMER_ROWS,
    KTST_KMER_COUNTS,
    KTST_KMER_POSTINGS,
    KTST_KMER_RANK_SUMS
} ktst_kmer_output;

/* `ranks` has one for each record, or 0 for a record to leave out. */
typedef struct {
    ktst_kmer_output output;
    unsigned length;
    bool canonical;
    uint64_t min_count;
    const double *ranks;
} ktst_kmer_options;

KTST_MUST_USE ktst_status ktst_kmers(ktst_job *job, const ktst_index *index,
                                     const ktst_kmer_options *options, uint64_t first,
                                     uint64_t last);

/* A sparse matrix: row r has entries [starts[r], starts[r + 1]). */
typedef struct {
    const int64_t *starts;
    const uint32_t *members;
    const double *counts;
} ktst_sparse;

/* Adds to `row` the product of one record's k-mer counts with each record's. */
void ktst_kernel_row(const ktst_sparse *by_record, const ktst_sparse *by_kmer, uint64_t record,
                     double *row);

/* Writes the microsatellites that start in positions [from, to). */
KTST_MUST_USE ktst_status ktst_tandem(ktst_job *job, const ktst_index *index, uint64_t min_length,
                                      uint64_t min_copies, uint64_t from, uint64_t to);

/* ---- Sorting rows ---- */

/* BY_POSITION reads chrom, start and end. BY_NUMBER reads the first column.
 * Ties go by the bytes of the row, so the order does not depend on the input's. */
typedef enum { KTST_BY_POSITION, KTST_BY_NUMBER, KTST_BY_BYTES } ktst_order;

typedef struct {
    const char *data;
    size_t size;
} ktst_lines;

/* Both take LF-ended lines and write to channel 0. Only BY_POSITION needs the index. */
KTST_MUST_USE ktst_status ktst_lines_sort(ktst_job *job, const ktst_index *index, ktst_order order,
                                          ktst_lines lines);
KTST_MUST_USE ktst_status ktst_lines_merge(ktst_job *job, const ktst_index *index, ktst_order order,
                                           const ktst_lines *sorted, size_t count,
                                           bool drop_first_column);

/* ---- The online tree ---- */

typedef struct ktst_tree ktst_tree;

typedef struct {
    uint64_t symbols, nodes, bytes;
} ktst_tree_size;

/* `prune` (or NULL) gives the GC and Tm bounds. Returns NULL when memory is short. */
ktst_tree *ktst_tree_new(ktst_alphabet alphabet, unsigned depth, const ktst_limits *prune);
void ktst_tree_free(ktst_tree *tree);
ktst_tree_size ktst_tree_measure(const ktst_tree *tree);
/* Appends a record's valid letters, or nothing if it fails. The tree holds under 2^31 in all. */
KTST_MUST_USE ktst_status ktst_tree_append(ktst_tree *tree, const char *letters, size_t length);
/* Inserts up to `count` of the suffixes appended so far, and says how many are left. Insert them
 * all before any other call. */
KTST_MUST_USE ktst_status ktst_tree_insert(ktst_tree *tree, size_t count, size_t *left);
/* The letters as they were given; valid until the next append. */
const char *ktst_tree_letters(const ktst_tree *tree);
/* Writes sorted positions as uint64 to channel 0. The caller drops those that join two records. */
KTST_MUST_USE ktst_status ktst_tree_find(ktst_job *job, const ktst_tree *tree, const char *letters,
                                         size_t length);
/* Writes an index's leaves to channel 0 and its branches to channel 1. */
KTST_MUST_USE ktst_status ktst_tree_leaves(ktst_job *job, const ktst_tree *tree, unsigned width);

#endif
