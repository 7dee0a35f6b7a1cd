/* Reading query rows. */
#ifndef KTST_QUERIES_H
#define KTST_QUERIES_H

#include "rows.h"

typedef struct {
    ktst_name sequence, name, line;
} ktst_query;

/* Reads the row at `*rows` and moves past it. A query without a name takes its sequence's. */
ktst_query ktst_next_query(ktst_job *job, const char **rows, const char *end);

#endif
