/* The shortest unique length at each position. */
#ifndef KTST_UNIQUE_H
#define KTST_UNIQUE_H

#include "job.h"

void ktst_unique_lengths(ktst_job *job, const ktst_index *index, uint64_t from, uint64_t to,
                         uint8_t *lengths);

#endif
