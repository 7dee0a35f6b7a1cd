/* Finds a query with substitutions, insertions and deletions. */
#ifndef KTST_EDITS_H
#define KTST_EDITS_H

#include "pattern.h"
#include "rows.h"

typedef struct ktst_aligner ktst_aligner;

ktst_aligner *ktst_aligner_new(ktst_job *job, const ktst_index *index, unsigned edits,
                               ktst_method method);

/* Finds the hits of one query's patterns, and returns their number. */
size_t ktst_align_all(ktst_aligner *aligner, const ktst_pattern *patterns, size_t count);

/* A hit of the last query; they are in order of start, end and strand. */
ktst_match ktst_aligned_match(const ktst_aligner *aligner, size_t which);

/* Writes that hit's CIGAR as a TSV field. */
char *ktst_put_cigar(ktst_aligner *aligner, char *out, ktst_match match);

#endif
