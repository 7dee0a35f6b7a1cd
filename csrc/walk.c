/* Going down uses the lookup table as far as it reaches and binary search from there. Going across
 * reads only the branch values: a group ends where they fall under its depth. */
#include "walk.h"

#include "alphabet.h"

/* The first leaf of a node that is not below a word, or with `past`, that is above it. */
static uint64_t bound(const ktst_index *index, ktst_node node, uint64_t word, unsigned length,
                      bool past) {
    while (node.first < node.last) {
        uint64_t middle = node.first + (node.last - node.first) / 2;
        uint64_t position = ktst_leaf(index, middle), left = ktst_suffix_length(index, position);
        uint64_t present = left > node.depth ? KTST_MIN(left - node.depth, length) : 0;
        uint64_t key = present ? ktst_word(index, position + node.depth) : 0;
        key &= ktst_head_mask(index, present);
        if (key < word || (key == word && (past || present < length))) node.first = middle + 1;
        else node.last = middle;
    }
    return node.first;
}

ktst_node ktst_narrow(const ktst_index *index, ktst_node node, uint64_t word, unsigned length) {
    word &= ktst_head_mask(index, length);
    node.first = bound(index, node, word, length, false);
    node.last = bound(index, node, word, length, true);
    node.depth += length;
    return node;
}

int ktst_next_child(const ktst_index *index, ktst_node node, ktst_node *child) {
    node.first = child->last == node.first ? bound(index, node, 0, 1, false) : child->last;
    if (node.first >= node.last) return -1;
    uint64_t position = KTST_MIN(ktst_leaf(index, node.first) + node.depth, index->symbols);
    uint64_t word = ktst_word(index, position) & ktst_head_mask(index, 1);
    uint64_t last = bound(index, node, word, 1, true);
    *child = (ktst_node){node.first, KTST_MAX(last, node.first + 1), node.depth + 1};
    return (int)(word >> (64 - index->bits));
}

ktst_node ktst_groups_from(const ktst_index *index, uint64_t first, uint64_t last, unsigned depth) {
    while (first < last && index->branches[first] >= depth) first++;
    return (ktst_node){first, first, depth};
}

bool ktst_next_group(const ktst_index *index, ktst_node *group, uint64_t last, bool several) {
    const uint8_t *branches = index->branches;
    uint64_t first = group->last, depth = group->depth;
    if (several) {
        last = KTST_MIN(last, index->leaf_count - 1);
        while (first < last && branches[first + 1] < depth) first++;
    }
    if (first >= last) return false;
    uint64_t end = first + 1;
    while (end < index->leaf_count && branches[end] >= depth) end++;
    group->first = first;
    group->last = end;
    return true;
}

/* Follows the edge into a range of leaves down to its node. */
static ktst_node to_node(const ktst_index *index, ktst_node range) {
    if (range.first < range.last) {
        unsigned shared = ktst_leaves_share(index, ktst_leaf(index, range.first),
                                            ktst_leaf(index, range.last - 1));
        range.depth = KTST_MAX(range.depth, shared);
    }
    return range;
}

ktst_node ktst_node_find(const ktst_index *index, const char *letters, unsigned length) {
    ktst_node node = {0, index->leaf_count, 0};
    while (node.depth < length) {
        unsigned count = KTST_MIN(length - node.depth, index->per_word);
        uint64_t word = 0;
        for (unsigned i = 0; i < count; i++) {
            uint64_t code = (uint8_t)ktst_symbol_code(index->alphabet, letters[node.depth + i]);
            word |= code << (64 - (i + 1) * index->bits);
        }
        node = ktst_narrow(index, node, word, count);
    }
    return length ? to_node(index, node) : node;
}

unsigned ktst_node_children(const ktst_index *index, ktst_node node, ktst_node *children) {
    unsigned count = 0;
    ktst_node child = {.last = node.first};
    while (node.depth < index->depth && count < 256 && ktst_next_child(index, node, &child) >= 0)
        children[count++] = to_node(index, child);
    return count;
}

void ktst_node_positions(const ktst_index *index, ktst_node node, uint64_t *positions) {
    for (uint64_t leaf = node.first; leaf < node.last; leaf++)
        *positions++ = ktst_leaf(index, leaf);
}
