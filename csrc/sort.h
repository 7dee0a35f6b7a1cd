/* Radix sorts of words and of keyed values. */
#ifndef KTST_SORT_H
#define KTST_SORT_H

#include "job.h"

/* `scratch` grows as needed and can serve the next call. */
void ktst_sort_words(ktst_job *job, uint64_t *words, size_t count, ktst_words *scratch);

typedef struct {
    uint64_t key, value;
} ktst_pair;

typedef KTST_LIST(ktst_pair) ktst_pairs;

/* Equal keys keep their order. */
void ktst_sort_pairs(ktst_job *job, ktst_pair *pairs, size_t count, ktst_pairs *scratch);

/* Restores a heap with the least key on top after that key has grown. Ties go by value. */
void ktst_heap_sink(ktst_pair *heap, size_t count);

#endif
