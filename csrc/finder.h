/* Finds every hit of patterns with mismatches, through the lookup table and the tree. */
#ifndef KTST_FINDER_H
#define KTST_FINDER_H

#include "seeds.h"

typedef struct ktst_finder ktst_finder;

/* What one query has found. Past the finder's limit the query is given up, with some of its hits
 * left in the list. */
typedef struct {
    uint64_t query, found;
    bool given_up;
} ktst_tally;

ktst_finder *ktst_finder_new(ktst_job *job, const ktst_index *index, unsigned mismatches,
                             ktst_method method);

/* For many queries at once, so that their cache misses overlap: begin, add each pattern, end.
 * Patterns and tallies must last until the end. Hits are appended in no order. A query is also
 * given up if it needs a sweep or seems sure to pass the limit. */
void ktst_finder_begin(ktst_finder *finder, ktst_words *hits, uint64_t limit);
void ktst_finder_add(ktst_finder *finder, const ktst_pattern *pattern, ktst_tally *tally);
void ktst_finder_end(ktst_finder *finder);

/* Replaces `hits` with the sorted hits of one query's patterns. False if they pass the limit. */
bool ktst_find(ktst_finder *finder, const ktst_pattern *patterns, size_t count, uint64_t limit,
               ktst_words *hits);

/* Replaces `hits` with the sorted hits that start in [from, to), found by a sweep. */
void ktst_find_between(ktst_finder *finder, const ktst_pattern *patterns, size_t count,
                       uint64_t from, uint64_t to, ktst_words *hits);

/* The lookups and the real number of leaves that a search would go through, in candidates; or
 * infinity if it would sweep. */
double ktst_finder_cost(ktst_finder *finder, const ktst_pattern *pattern);

#endif
