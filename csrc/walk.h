/* Moving through the flat tree: down from a node, or across all the nodes of one depth. */
#ifndef KTST_WALK_H
#define KTST_WALK_H

#include "sort.h"
#include "text.h"

/* Keeps the leaves of a node that go on with the first `length` symbols of a word. The new depth
 * must be within the index's. */
ktst_node ktst_narrow(const ktst_index *index, ktst_node node, uint64_t word, unsigned length);

/* Steps `*child` to the next range of a node's leaves that share one more symbol, and returns
 * that symbol or -1. Start with `child->last` at `node.first`. A range from the lookup table may
 * lead with suffixes that are too short. */
int ktst_next_child(const ktst_index *index, ktst_node node, ktst_node *child);

/* Steps `*group` to the next range of leaves that share `group->depth` symbols and start before
 * leaf `last`. A suffix shorter than that is a group by itself. With `several`, groups of one leaf
 * are passed over. Start from ktst_groups_from. */
bool ktst_next_group(const ktst_index *index, ktst_node *group, uint64_t last, bool several);
ktst_node ktst_groups_from(const ktst_index *index, uint64_t first, uint64_t last, unsigned depth);

#endif
