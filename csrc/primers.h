/* Lists the unique primers within the limits, for the scan and for design. */
#ifndef KTST_PRIMERS_H
#define KTST_PRIMERS_H

#include "job.h"

typedef struct ktst_picker ktst_picker;
typedef KTST_LIST(ktst_primer) ktst_primers;

/* Either may be NULL, and both start at position `from`. `variants` has a bit for each position
 * that no primer may cover, and `lengths` the unique lengths. */
typedef struct {
    const uint8_t *variants, *lengths;
    uint64_t from;
} ktst_tracks;

ktst_picker *ktst_picker_new(ktst_job *job, const ktst_index *index, const ktst_limits *limits,
                             ktst_tracks tracks);

/* Appends the primers that pass on one of the strands, in order of start and length. Adds every
 * candidate of known bases to its entry of `counts`. */
void ktst_pick(ktst_picker *picker, ktst_stretch stretch, ktst_strands strands,
               ktst_primers *primers, uint64_t *counts);

#endif
