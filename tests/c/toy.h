/* Builds a small index in memory from a stream of bytes, for the C tests and the fuzzers. Every
 * array has exactly the size that the format gives it, so a sanitizer sees any read past one. */
#ifndef KTST_TOY_H
#define KTST_TOY_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ktst.h"

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);                        \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

typedef struct {
    const uint8_t *at, *end;
} choices;

/* A number below `count`; 0 once the stream is used up. */
static inline unsigned choose(choices *from, unsigned count) {
    unsigned value = from->at < from->end ? *from->at++ : 0;
    if (count > 256) value = value << 8 | choose(from, 256);
    return value % count;
}

/* A job and all that it wrote. */
typedef struct {
    ktst_job *job;
    char *data[KTST_CHANNELS];
    size_t size[KTST_CHANNELS];
} capture;

void capture_start(capture *output);
/* Flushes the job unless it failed, frees it, and returns the status. */
ktst_status capture_finish(capture *output, ktst_status status);
void capture_free(capture *output);

enum { TOY_LETTERS = 600, TOY_RECORDS = 8, TOY_ARRAYS = 8 };

/* `letters` has the records joined, in upper case, with 0 for an unknown symbol. */
typedef struct {
    ktst_index index;
    char letters[TOY_LETTERS];
    uint8_t *arrays[TOY_ARRAYS];
    size_t sizes[TOY_ARRAYS], array_count;
} toy;

void toy_build(toy *made, choices *from);
void toy_free(toy *made);

/* A copy with `spare` zeros after it. */
void *copy_of(const void *data, size_t size, size_t spare);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
