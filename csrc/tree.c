/* The generalised k-truncated suffix tree, built online in flat arrays.
 *
 * Each suffix goes in from the suffix link of the node where the last one left the tree, and skips
 * the symbols known to match, which makes the build linear. A leaf at the full depth has no node
 * for its exact link, so a link is the deepest node seen on the way to it. The suffixes that end
 * at a node are a list, newest first.
 *
 * A pruned tree holds of each suffix only the longest prefix that is within the bounds. */
#include <stdlib.h>

#include "alphabet.h"
#include "melting.h"
#include "sort.h"

enum { ROOT = 0, UNKNOWN = 255 };

#define NO_POSITION UINT32_MAX

/* `start` is where its label occurs. The root is no node's child, so it stands for none. */
typedef struct {
    uint32_t start, child, sibling, link, newest;
    uint8_t depth, symbol;
} node;

struct ktst_tree {
    ktst_alphabet alphabet;
    unsigned depth;
    bool pruned;
    ktst_limits limits;
    ktst_melting model;
    uint8_t codes[256];
    char *letters;
    uint32_t *older; /* for each position, the one before it in its node's list */
    node *nodes;
    size_t symbols, symbol_room, node_count, node_room, inserted, segment_end;
    uint32_t head;
};

static bool grow(void **memory, size_t count, size_t size) {
    void *moved = realloc(*memory, count * size);
    if (moved) *memory = moved;
    return moved;
}

static size_t roomier(size_t wanted) { return wanted + wanted / 8 + 64; }

static bool reserve_nodes(ktst_tree *tree, size_t wanted) {
    if (wanted <= tree->node_room) return true;
    void *nodes = tree->nodes;
    if (!grow(&nodes, roomier(wanted), sizeof(node))) return false;
    tree->nodes = nodes;
    tree->node_room = roomier(wanted);
    return true;
}

ktst_tree *ktst_tree_new(ktst_alphabet alphabet, unsigned depth, const ktst_limits *prune) {
    ktst_tree *tree = calloc(1, sizeof *tree);
    if (!tree || !reserve_nodes(tree, 1)) {
        free(tree);
        return NULL;
    }
    tree->alphabet = alphabet;
    tree->depth = depth;
    tree->pruned = prune;
    if (prune) tree->limits = *prune;
    if (prune) tree->model = ktst_melting_for(&prune->reaction);
    for (int byte = 0; byte < 256; byte++) {
        int code = ktst_symbol_code(alphabet, (char)byte);
        tree->codes[byte] = code < 0 ? UNKNOWN : (uint8_t)code;
    }
    tree->nodes[tree->node_count++] = (node){.newest = NO_POSITION};
    return tree;
}

void ktst_tree_free(ktst_tree *tree) {
    if (!tree) return;
    free(tree->letters);
    free(tree->older);
    free(tree->nodes);
    free(tree);
}

ktst_tree_size ktst_tree_measure(const ktst_tree *tree) {
    size_t bytes = tree->symbol_room * (1 + sizeof *tree->older) + tree->node_room * sizeof(node);
    return (ktst_tree_size){tree->symbols, tree->node_count, sizeof *tree + bytes};
}

const char *ktst_tree_letters(const ktst_tree *tree) { return tree->letters; }

ktst_status ktst_tree_append(ktst_tree *tree, const char *letters, size_t length) {
    if (length >= INT32_MAX - tree->symbols) return KTST_BAD_INPUT;
    size_t wanted = tree->symbols + length;
    if (wanted >= tree->symbol_room) {
        void *text = tree->letters, *older = tree->older;
        bool grown = grow(&text, roomier(wanted), 1) && grow(&older, roomier(wanted), 4);
        tree->letters = text;
        tree->older = older;
        if (!grown) return KTST_NO_MEMORY;
        tree->symbol_room = roomier(wanted);
    }
    memcpy(tree->letters + tree->symbols, letters, length);
    tree->symbols = wanted;
    return KTST_OK;
}

KTST_INLINE unsigned symbol_at(const ktst_tree *tree, size_t position) {
    return tree->codes[(uint8_t)tree->letters[position]];
}

/* The length of the longest prefix of plain bases that is within the GC and Tm bounds. */
static unsigned longest_within(const ktst_tree *tree, const char *letters, size_t size) {
    const ktst_limits *limits = &tree->limits;
    unsigned longest = 0, strong = 0, last = 0;
    ktst_heat heat = {0, 0};
    for (unsigned length = 1; length <= KTST_MIN(size, tree->depth); length++) {
        unsigned base = tree->codes[(uint8_t)letters[length - 1]];
        if (base == UNKNOWN) break;
        heat = ktst_heat_sum(heat, length > 1 ? tree->model.steps[4 * last + base]
                                              : tree->model.ends[base]);
        strong += ktst_is_strong(base);
        last = base;
        double gc = ktst_gc_percent(strong, length);
        double tm = ktst_tm(&tree->model, ktst_heat_sum(heat, tree->model.ends[base]), length);
        if (gc >= limits->least_gc && gc <= limits->most_gc && tm >= limits->least_tm &&
            tm <= limits->most_tm)
            longest = length;
    }
    return longest;
}

/* Puts a new node in the list of siblings at `slot`. */
static uint32_t add_node(ktst_tree *tree, uint32_t *slot, node added) {
    added.newest = NO_POSITION;
    tree->nodes[tree->node_count] = added;
    return *slot = (uint32_t)tree->node_count++;
}

/* Goes down one edge towards the suffix, splitting the edge where they part. `known` symbols of the
 * suffix are in the tree. Returns the root if there is no such edge, and where it would go. */
static uint32_t go_down(ktst_tree *tree, uint32_t parent, size_t position, unsigned length,
                        unsigned known, uint32_t **slot) {
    node *nodes = tree->nodes;
    unsigned depth = nodes[parent].depth, symbol = symbol_at(tree, position + depth);
    *slot = &nodes[parent].child;
    while (**slot && nodes[**slot].symbol < symbol) *slot = &nodes[**slot].sibling;
    uint32_t below = **slot;
    node *child = nodes + below;
    if (!below || child->symbol != symbol) return ROOT;
    unsigned reach = KTST_MIN(child->depth, length);
    depth = KTST_MAX(depth + 1, KTST_MIN(known, reach));
    while (depth < reach &&
           symbol_at(tree, position + depth) == symbol_at(tree, child->start + depth))
        depth++;
    if (depth == child->depth) return below;
    node middle = {child->start,   below,        child->sibling, nodes[parent].link, 0,
                   (uint8_t)depth, child->symbol};
    child->sibling = ROOT;
    child->symbol = (uint8_t)symbol_at(tree, child->start + depth);
    return add_node(tree, *slot, middle);
}

static void insert_suffix(ktst_tree *tree, size_t position, unsigned length) {
    node *nodes = tree->nodes, *head = nodes + tree->head;
    unsigned known = head->depth - (head->depth > 0);
    uint32_t at = head->link, *slot = NULL;
    for (uint32_t next; nodes[at].depth < length; at = next) {
        if (!(next = go_down(tree, at, position, length, known, &slot))) break;
        if (nodes[next].depth <= known) head->link = next;
    }
    tree->head = tree->pruned ? ROOT : at;
    if (nodes[at].depth < length) {
        node leaf = {(uint32_t)position,
                     ROOT,
                     *slot,
                     nodes[at].link,
                     0,
                     (uint8_t)length,
                     (uint8_t)symbol_at(tree, position + nodes[at].depth)};
        at = add_node(tree, slot, leaf);
    }
    tree->older[position] = nodes[at].newest;
    nodes[at].newest = (uint32_t)position;
}

ktst_status ktst_tree_insert(ktst_tree *tree, size_t count, size_t *left) {
    for (; count && tree->inserted < tree->symbols; count--, tree->inserted++) {
        size_t position = tree->inserted;
        tree->segment_end = KTST_MAX(tree->segment_end, position);
        while (tree->segment_end < tree->symbols && symbol_at(tree, tree->segment_end) != UNKNOWN)
            tree->segment_end++;
        unsigned length = (unsigned)KTST_MIN(tree->segment_end - position, tree->depth);
        if (tree->pruned) length = longest_within(tree, tree->letters + position, length);
        if (!reserve_nodes(tree, tree->node_count + 2)) return KTST_NO_MEMORY;
        if (length) insert_suffix(tree, position, length);
    }
    *left = tree->symbols - tree->inserted;
    return KTST_OK;
}

typedef struct {
    ktst_job *job;
    const ktst_tree *tree;
    const char *letters;
    size_t length, reach; /* every occurrence has `reach` symbols in the tree */
    ktst_words found;
} seeker;

static bool matches(const seeker *seek, size_t position, size_t from, size_t to) {
    if (to > seek->tree->symbols - position) return false;
    for (size_t i = from; i < to; i++) {
        unsigned symbol = symbol_at(seek->tree, position + i);
        if (symbol == UNKNOWN ||
            !ktst_letter_matches(seek->tree->alphabet, seek->letters[i], symbol))
            return false;
    }
    return true;
}

static void collect(seeker *seek, const node *from) {
    const ktst_tree *tree = seek->tree;
    ktst_poll(seek->job);
    for (uint32_t position = from->newest; from->depth >= seek->reach && position != NO_POSITION;
         position = tree->older[position])
        if (matches(seek, position, seek->reach, seek->length))
            KTST_PUSH(seek->job, &seek->found, position);
    for (uint32_t child = from->child; child; child = tree->nodes[child].sibling) {
        const node *next = tree->nodes + child;
        if (matches(seek, next->start, from->depth, KTST_MIN(next->depth, seek->reach)))
            collect(seek, next);
    }
}

static void find(seeker seek) {
    const ktst_tree *tree = seek.tree;
    seek.reach = tree->pruned ? longest_within(tree, seek.letters, seek.length)
                              : KTST_MIN(seek.length, tree->depth);
    if (seek.reach) collect(&seek, tree->nodes);
    /* Pruning may have cut every occurrence out of the tree, but they are still in the text. */
    for (size_t position = 0; !seek.reach && position < tree->symbols; position++) {
        ktst_poll(seek.job);
        if (matches(&seek, position, 0, seek.length)) KTST_PUSH(seek.job, &seek.found, position);
    }
    ktst_sort_words(seek.job, seek.found.at, seek.found.count, &(ktst_words){0});
    ktst_write(seek.job, 0, seek.found.at, seek.found.count * sizeof *seek.found.at);
}

ktst_status ktst_tree_find(ktst_job *job, const ktst_tree *tree, const char *letters,
                           size_t length) {
    KTST_GUARD(job, find((seeker){job, tree, letters, .length = length}));
}

typedef struct {
    ktst_job *job;
    const ktst_tree *tree;
    unsigned width;
    uint8_t branch; /* of the next leaf */
    ktst_words positions;
} flattener;

static void flatten(flattener *flat, const node *from) {
    const ktst_tree *tree = flat->tree;
    for (uint32_t position = from->newest; position != NO_POSITION;
         position = tree->older[position])
        KTST_PUSH(flat->job, &flat->positions, position);
    while (flat->positions.count) {
        ktst_write(flat->job, 0, flat->positions.at + --flat->positions.count, flat->width);
        ktst_write(flat->job, 1, &flat->branch, 1);
        flat->branch = from->depth;
    }
    for (uint32_t child = from->child; child; child = tree->nodes[child].sibling) {
        flatten(flat, tree->nodes + child);
        flat->branch = from->depth;
    }
}

ktst_status ktst_tree_leaves(ktst_job *job, const ktst_tree *tree, unsigned width) {
    KTST_GUARD(job, flatten(&(flattener){job, tree, .width = width}, tree->nodes));
}
