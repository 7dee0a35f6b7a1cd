/* Position weight matrices. A symbol's deficit is how far it scores under its column's best, so a
 * string can be given up as soon as its deficits pass the slack that the threshold leaves.
 *
 * The walk down the tree starts at the matrix's most selective columns. If it proves to cost more
 * than reading the text, the text is read. */
#include <math.h>

#include "pattern.h"
#include "rows.h"
#include "walk.h"

enum { FEW_LEAVES = 8, FIRST_SLACK = 4096, QUEUED = 1024, AHEAD = 16 };

typedef struct {
    ktst_job *job;
    const ktst_index *index;
    const ktst_profile *profile;
    unsigned codes, strand_count;
    bool minus[2];
    uint32_t *deficits[2]; /* for each strand searched, as the matrix lies on the plus strand */
    int64_t best, slack;
    double *pvalues; /* for each deficit up to the slack */

    unsigned strand, offset;
    uint64_t work_left;
    ktst_words queue, hits;
} scorer;

/* Fills the deficits and the best score, and returns the largest total deficit. */
static int64_t lay_out(scorer *score, uint32_t *plus, uint32_t *minus) {
    const size_t codes = score->codes, cells = score->profile->columns * codes;
    int64_t worst = 0;
    for (size_t first = 0; first < cells; first += codes) {
        const int32_t *column = score->profile->scores + first;
        int32_t high = *column, low = *column;
        for (size_t code = 1; code < codes; code++) {
            high = KTST_MAX(high, column[code]);
            low = KTST_MIN(low, column[code]);
        }
        for (size_t code = 0; code < codes; code++)
            plus[first + code] = minus[cells - 1 - first - code] = (uint32_t)(high - column[code]);
        score->best += high;
        worst += high - low;
    }
    return worst;
}

/* The chance that a random string has at most each deficit up to `slack`. */
static double *tail_chances(const scorer *score, const uint32_t *deficits, size_t slack) {
    double *now = KTST_ZEROS(score->job, double, slack + 1);
    double *next = KTST_NEW(score->job, double, slack + 1);
    now[0] = 1;
    for (unsigned column = 0; column < score->profile->columns; column++) {
        ktst_poll(score->job);
        memset(next, 0, (slack + 1) * sizeof *next);
        for (unsigned code = 0; code < score->codes; code++) {
            double chance = score->profile->chances[code];
            size_t deficit = deficits[column * score->codes + code];
            for (size_t sum = deficit; chance > 0 && sum <= slack; sum++)
                next[sum] += chance * now[sum - deficit];
        }
        double *done = now;
        now = next;
        next = done;
    }
    ktst_release(score->job, next);
    for (size_t sum = 1; sum <= slack; sum++) now[sum] += now[sum - 1];
    return now;
}

static void set_threshold(scorer *score, const uint32_t *deficits, int64_t worst) {
    double wanted = score->profile->pvalue * (1 + 1e-9);
    if (wanted == 0) {
        score->slack = KTST_MIN(score->best - score->profile->min_score, worst);
        score->pvalues = tail_chances(score, deficits, (size_t)KTST_MAX(score->slack, 0));
        return;
    }
    for (int64_t tried = FIRST_SLACK;; tried *= 2) {
        score->slack = KTST_MIN(tried, worst);
        ktst_release(score->job, score->pvalues);
        score->pvalues = tail_chances(score, deficits, (size_t)score->slack);
        if (score->slack == worst || score->pvalues[score->slack] > wanted) break;
    }
    while (score->slack >= 0 && score->pvalues[score->slack] > wanted) score->slack--;
}

/* The deficit of the string at `start`; adding stops once it passes the slack. */
KTST_INLINE int64_t deficit_at(const scorer *score, unsigned strand, uint64_t start) {
    const ktst_index *index = score->index;
    const uint32_t *column = score->deficits[strand];
    int64_t sum = 0;
    for (unsigned done = 0; done < score->profile->columns && sum <= score->slack; done += 8) {
        uint64_t word = ktst_word(index, start + done);
        for (unsigned i = KTST_MIN(score->profile->columns - done, 8); i; i--) {
            sum += column[word >> (64 - index->bits)];
            word <<= index->bits;
            column += score->codes;
        }
    }
    return sum;
}

static char *put_chance(char *out, double chance) {
    int64_t places = chance > 1e-300 ? (int64_t)ceil(-log10(chance)) : 300;
    int64_t digits = llround(chance * pow(10, (double)places + 2));
    if (digits >= 1000) digits /= 10, places--;
    out = ktst_put_decimal(out, digits, 2);
    if (places <= 0) return out;
    out[-1] = 'e';
    *out++ = '-';
    return ktst_put_number(out, (uint64_t)places);
}

static void write_hit(const scorer *score, unsigned strand, uint64_t start, int64_t deficit) {
    ktst_job *job = score->job;
    const char *name = score->profile->name;
    uint64_t end = start + score->profile->columns;
    for (int channel = KTST_BED; channel <= KTST_TSV; channel++) {
        if (!ktst_wants(job, channel)) continue;
        char *out = ktst_start_row(job, channel, score->index, start, end);
        out = ktst_put_text(out, name, strlen(name));
        if (channel == KTST_TSV) out = ktst_put_decimal(out, score->best - deficit, 3);
        else out = ktst_put_number(out, ktst_bed_score((double)(score->best - deficit) / 100));
        out = ktst_put_strand(out, score->minus[strand]);
        if (channel == KTST_TSV) {
            out = ktst_put_sequence(job, channel, out, score->index, start, end,
                                    score->minus[strand]);
            out = put_chance(out, score->pvalues[deficit]);
        }
        ktst_end_row(job, channel, out);
    }
}

static void sweep(const scorer *score) {
    const ktst_index *index = score->index;
    for (ktst_span piece = {0, 0}; ktst_next_piece(index, &piece, index->symbols);) {
        for (uint64_t start = piece.start; start + score->profile->columns <= piece.end; start++) {
            ktst_poll(score->job);
            for (unsigned strand = 0; strand < score->strand_count; strand++) {
                int64_t deficit = deficit_at(score, strand, start);
                if (deficit <= score->slack) write_hit(score, strand, start, deficit);
            }
        }
    }
}

static void verify_queue(scorer *score) {
    const uint64_t *starts = score->queue.at;
    ktst_poll(score->job);
    for (size_t i = 0; i < score->queue.count; i++) {
        if (i + AHEAD < score->queue.count) ktst_prefetch_word(score->index, starts[i + AHEAD]);
        if (ktst_is_known(score->index, starts[i], score->profile->columns) &&
            deficit_at(score, score->strand, starts[i]) <= score->slack)
            KTST_PUSH(score->job, &score->hits, starts[i] << 1 | score->strand);
    }
    score->queue.count = 0;
    if (score->hits.count > score->profile->tuning.held_hits) score->work_left = 0;
}

/* `word` holds the node's label while that is within the lookup table. */
static void walk(scorer *score, ktst_node node, uint64_t word, int64_t spent) {
    const ktst_index *index = score->index;
    const unsigned column = score->offset + node.depth;
    if (node.last - node.first <= FEW_LEAVES || column == score->profile->columns ||
        node.depth == index->depth) {
        for (; node.first < node.last && score->work_left; node.first++, score->work_left--) {
            uint64_t position = ktst_leaf(index, node.first);
            if (position >= score->offset)
                KTST_PUSH(score->job, &score->queue, position - score->offset);
            if (score->queue.count == QUEUED) verify_queue(score);
            if (!score->work_left) return;
        }
        return;
    }
    const uint32_t *deficits = score->deficits[score->strand] + column * score->codes;
    if (node.depth < index->prefix) {
        for (uint64_t code = 0; code < score->codes && score->work_left; code++) {
            if (spent + deficits[code] > score->slack) continue;
            uint64_t longer = word | code << (64 - (node.depth + 1) * index->bits);
            walk(score, ktst_lookup(index, longer, node.depth + 1), longer, spent + deficits[code]);
        }
        return;
    }
    ktst_node child = {.last = node.first};
    for (int code; score->work_left && (code = ktst_next_child(index, node, &child)) >= 0;)
        if (spent + deficits[code] <= score->slack) walk(score, child, 0, spent + deficits[code]);
}

/* Where the columns that the lookup table covers cost a random string the most. */
static unsigned best_offset(const scorer *score) {
    const uint32_t *deficits = score->deficits[score->strand];
    const unsigned columns = score->profile->columns, reach = score->index->prefix;
    unsigned best = 0;
    double most = -1;
    for (unsigned offset = 0; offset + reach <= columns; offset++) {
        double mean = 0;
        for (unsigned cell = offset * score->codes; cell < (offset + reach) * score->codes; cell++)
            mean += score->profile->chances[cell % score->codes] *
                    (double)KTST_MIN(deficits[cell], score->slack + 1);
        if (mean > most) most = mean, best = offset;
    }
    return best;
}

static void find_hits(scorer *score) {
    ktst_method method = score->profile->tuning.method;
    score->work_left = method == KTST_BY_INDEX ? UINT64_MAX : score->index->leaf_count / 4;
    if (method == KTST_BY_SCAN) score->work_left = 0;
    for (; score->strand < score->strand_count; score->strand++) {
        score->offset = best_offset(score);
        walk(score, (ktst_node){0, score->index->leaf_count, 0}, 0, 0);
        verify_queue(score);
    }
    if (!score->work_left) {
        sweep(score);
        return;
    }
    ktst_sort_words(score->job, score->hits.at, score->hits.count, &score->queue);
    for (size_t i = 0; i < score->hits.count; i++) {
        uint64_t start = score->hits.at[i] >> 1;
        unsigned strand = score->hits.at[i] & 1;
        write_hit(score, strand, start, deficit_at(score, strand, start));
    }
}

static double search_profile(ktst_job *job, const ktst_index *index, const ktst_profile *profile) {
    scorer score = {job, index, profile, .codes = 1u << index->bits};
    size_t cells = (size_t)profile->columns * score.codes;
    uint32_t *laid[2] = {KTST_NEW(job, uint32_t, cells), KTST_NEW(job, uint32_t, cells)};
    set_threshold(&score, laid[0], lay_out(&score, laid[0], laid[1]));
    for (unsigned minus = 0; minus < 2; minus++) {
        if (!(profile->strands >> minus & 1)) continue;
        if (score.strand_count && !memcmp(laid[0], laid[1], cells * sizeof **laid)) continue;
        score.minus[score.strand_count] = minus;
        score.deficits[score.strand_count++] = laid[minus];
    }
    if (score.slack >= 0) find_hits(&score);
    return score.pvalues[0];
}

ktst_status ktst_profile_search(ktst_job *job, const ktst_index *index, const ktst_profile *profile,
                                double *best_pvalue) {
    KTST_GUARD(job, *best_pvalue = search_profile(job, index, profile));
}
