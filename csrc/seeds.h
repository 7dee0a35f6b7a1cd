/* Cutting a pattern into seeds, and listing the strings to look up for each.
 *
 * The seeds do not overlap, and their budgets plus one add up to the errors allowed plus one. So
 * in any hit at least one seed is within its budget. */
#ifndef KTST_SEEDS_H
#define KTST_SEEDS_H

#include "pattern.h"

/* The `lookup` symbols from `origin` go through the lookup table. For a short seed they take in
 * its neighbours, which may hold as many errors as the seed leaves of the whole limit. */
typedef struct {
    uint32_t offset, length, origin;
    uint8_t budget, lookup;
} ktst_seed;

/* `cost` is in candidates verified. With `sweep`, reading the text is cheaper than the seeds. */
typedef struct {
    double cost;
    bool sweep;
    unsigned count;
    ktst_seed seeds[];
} ktst_plan;

/* Plans for one error limit. A pattern without wildcards shares its plan with others that long. */
typedef struct {
    ktst_job *job;
    const ktst_index *index;
    unsigned errors;
    bool edits;
    ktst_method method;
    ktst_plan **by_length;
    KTST_LIST(ktst_plan *) passing;
} ktst_planner;

/* The plan lasts until ktst_planner_forget. */
const ktst_plan *ktst_plan_for(ktst_planner *planner, const ktst_pattern *pattern);
void ktst_planner_forget(ktst_planner *planner);

/* Receives a string as the first `length` symbols of a word, and the budget that it leaves. */
typedef void ktst_variant_visitor(void *context, uint64_t word, unsigned length, unsigned budget);

/* Visits the strings that the text must start with where the seed is within its budget. Without
 * edits, no string is visited twice and all have the seed's `lookup` length. */
void ktst_seed_variants(const ktst_planner *planner, const ktst_pattern *pattern, ktst_seed seed,
                        ktst_variant_visitor *visit, void *context);

#endif
