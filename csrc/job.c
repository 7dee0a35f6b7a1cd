/* A job's memory is a doubly linked list of blocks; its output is one buffer for each channel. */
#include "job.h"

#include <stdlib.h>

enum { BUFFER_BYTES = 1 << 19 };

typedef struct ktst_block {
    struct ktst_block *previous, *next;
} block;

ktst_job *ktst_job_new(ktst_sink sink, void *context, unsigned channels, const int *stop) {
    ktst_job *job = calloc(1, sizeof *job);
    if (!job) return NULL;
    job->sink = sink;
    job->context = context;
    job->channels = channels;
    job->stop = stop;
    return job;
}

void ktst_job_free(ktst_job *job) {
    if (!job) return;
    while (job->blocks) ktst_release(job, job->blocks + 1);
    free(job);
}

_Noreturn void ktst_fail(ktst_job *job, ktst_status status) {
    job->status = status;
    longjmp(job->escape, 1);
}

void *ktst_resize(ktst_job *job, void *memory, size_t count, size_t size) {
    if (count > (SIZE_MAX / 2 - sizeof(block)) / size) ktst_fail(job, KTST_NO_MEMORY);
    block *moved = realloc(memory ? (block *)memory - 1 : NULL, sizeof(block) + count * size);
    if (!moved) ktst_fail(job, KTST_NO_MEMORY);
    if (!memory) *moved = (block){NULL, job->blocks};
    if (moved->previous) moved->previous->next = moved;
    else job->blocks = moved;
    if (moved->next) moved->next->previous = moved;
    return moved + 1;
}

void *ktst_zeros(ktst_job *job, size_t count, size_t size) {
    return memset(ktst_resize(job, NULL, count, size), 0, count * size);
}

void ktst_release(ktst_job *job, void *memory) {
    if (!memory) return;
    block *gone = (block *)memory - 1;
    if (gone->previous) gone->previous->next = gone->next;
    else job->blocks = gone->next;
    if (gone->next) gone->next->previous = gone->previous;
    free(gone);
}

static void drain(ktst_job *job, int channel) {
    ktst_buffer *buffer = &job->buffers[channel];
    size_t size = (size_t)(buffer->at - buffer->start);
    buffer->at = buffer->start;
    if (size && ktst_wants(job, channel) && !job->sink(job->context, channel, buffer->start, size))
        ktst_fail(job, KTST_STOPPED);
}

void ktst_make_room(ktst_job *job, int channel) {
    ktst_buffer *buffer = &job->buffers[channel];
    ktst_poll(job);
    if (buffer->start) {
        drain(job, channel);
    } else {
        buffer->start = buffer->at = KTST_NEW(job, char, BUFFER_BYTES);
        buffer->end = buffer->start + BUFFER_BYTES;
    }
}

static void drain_all(ktst_job *job) {
    for (int channel = 0; channel < KTST_CHANNELS; channel++) drain(job, channel);
}

ktst_status ktst_job_flush(ktst_job *job) { KTST_GUARD(job, drain_all(job)); }
