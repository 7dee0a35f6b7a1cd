/* A job owns the memory and the output buffers of one piece of work.
 *
 * Running out of memory or being stopped jumps straight back to the public function, which wraps
 * its work in KTST_GUARD. Nothing leaks, because the job frees all that it handed out. So the
 * algorithms carry no error paths, and no helper here ever returns a failure. */
#ifndef KTST_JOB_H
#define KTST_JOB_H

#include <setjmp.h>
#include <string.h>

#include "ktst.h"

#define KTST_MIN(a, b) ((a) < (b) ? (a) : (b))
#define KTST_MAX(a, b) ((a) > (b) ? (a) : (b))
#define KTST_INLINE static inline __attribute__((always_inline))
#define KTST_RARE(condition) __builtin_expect(!!(condition), 0)

/* Defines `name`, which runs `name_body` compiled either for AVX2, BMI and POPCNT or for any
 * processor. One source keeps the two paths equal. */
#if defined(__x86_64__)
#define KTST_VECTOR __attribute__((target("avx2,bmi,bmi2,popcnt,lzcnt")))
#else
#define KTST_VECTOR
#endif
#define KTST_TWO_PATHS(name, vector, parameters, arguments)                                        \
    KTST_VECTOR static void name##_vector parameters { name##_body arguments; }                    \
    static void name parameters {                                                                  \
        if (vector) name##_vector arguments;                                                       \
        else name##_body arguments;                                                                \
    }

/* The most that one call of ktst_room may ask for. */
enum { KTST_ROW_ROOM = 4 * KTST_MAX_NAME };

typedef struct {
    char *start, *at, *end;
} ktst_buffer;

struct ktst_job {
    ktst_buffer buffers[KTST_CHANNELS];
    unsigned channels;
    ktst_sink sink;
    void *context;
    const int *stop;
    struct ktst_block *blocks;
    ktst_status status;
    jmp_buf escape;
};

#define KTST_GUARD(job, work)                                                                      \
    if (setjmp((job)->escape)) return (job)->status;                                               \
    work;                                                                                          \
    return KTST_OK

_Noreturn void ktst_fail(ktst_job *job, ktst_status status);

KTST_INLINE void ktst_poll(ktst_job *job) {
    if (job->stop && __atomic_load_n(job->stop, __ATOMIC_RELAXED)) ktst_fail(job, KTST_STOPPED);
}

/* Like realloc. Memory lasts until it is released or the job is freed. */
void *ktst_resize(ktst_job *job, void *memory, size_t count, size_t size);
void *ktst_zeros(ktst_job *job, size_t count, size_t size);
void ktst_release(ktst_job *job, void *memory);
#define KTST_NEW(job, type, count) ((type *)ktst_resize(job, NULL, count, sizeof(type)))
#define KTST_ZEROS(job, type, count) ((type *)ktst_zeros(job, count, sizeof(type)))

/* A growing array, which starts as zeros. */
#define KTST_LIST(type)                                                                            \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, room;                                                                        \
    }
#define KTST_RESERVE(job, list, wanted)                                                            \
    do {                                                                                           \
        if (KTST_RARE((list)->room < (wanted))) {                                                  \
            (list)->room = KTST_MAX((size_t)(wanted), 2 * (list)->room + 16);                      \
            (list)->at = ktst_resize(job, (list)->at, (list)->room, sizeof *(list)->at);           \
        }                                                                                          \
    } while (0)
#define KTST_PUSH(job, list, item)                                                                 \
    do {                                                                                           \
        KTST_RESERVE(job, list, (list)->count + 1);                                                \
        (list)->at[(list)->count++] = (item);                                                      \
    } while (0)

typedef KTST_LIST(uint64_t) ktst_words;

KTST_INLINE bool ktst_wants(const ktst_job *job, int channel) {
    return job->channels >> channel & 1;
}

void ktst_make_room(ktst_job *job, int channel);

/* Returns where `size` bytes may be written. ktst_wrote then says where the writing ended. */
KTST_INLINE char *ktst_room(ktst_job *job, int channel, size_t size) {
    ktst_buffer *buffer = &job->buffers[channel];
    if (KTST_RARE((size_t)(buffer->end - buffer->at) < size)) ktst_make_room(job, channel);
    return buffer->at;
}

KTST_INLINE void ktst_wrote(ktst_job *job, int channel, char *end) {
    job->buffers[channel].at = end;
}

/* Writes any number of bytes. */
KTST_INLINE void ktst_write(ktst_job *job, int channel, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        size_t piece = KTST_MIN(size - done, (size_t)KTST_ROW_ROOM);
        char *out = ktst_room(job, channel, piece);
        memcpy(out, (const char *)data + done, piece);
        ktst_wrote(job, channel, out + piece);
        done += piece;
    }
}

#endif
