/* In-silico PCR. Each plus site's partners are a range of the sorted minus sites, and the range
 * only moves forward, so a pair costs its sites and its products. */
#include "queries.h"
#include "sites.h"

enum { FORWARD, REVERSE };

typedef struct {
    ktst_binder binder;
    ktst_name name;
    ktst_sites sites[2];
    bool twins; /* the primers are the same, so one product would be listed four times */
    uint64_t products, mixed;
} reaction;

static void write_product(reaction *pcr, unsigned left, uint64_t plus, unsigned right,
                          uint64_t minus) {
    ktst_job *job = pcr->binder.job;
    const ktst_index *index = pcr->binder.index;
    uint64_t start = ktst_hit_start(plus), end = ktst_hit_start(minus) + pcr->sites[right].length;
    if (ktst_wants(job, KTST_BED)) {
        char *out = ktst_start_row(job, KTST_BED, index, start, end);
        out = ktst_put_text(out, pcr->name.text, pcr->name.size);
        out = ktst_put_number(out, ktst_hit_errors(plus) + ktst_hit_errors(minus));
        ktst_end_row(job, KTST_BED, ktst_put_char(out, left == right ? '.' : "+-"[left]));
    }
    if (ktst_wants(job, KTST_TSV)) {
        char *out = ktst_start_row(job, KTST_TSV, index, start, end);
        out = ktst_put_number(ktst_put_text(out, pcr->name.text, pcr->name.size), end - start);
        out = ktst_put_char(ktst_put_char(out, "FR"[left]), "FR"[right]);
        out = ktst_put_number(ktst_put_number(out, ktst_hit_errors(plus)), ktst_hit_errors(minus));
        ktst_end_row(job, KTST_TSV, out);
    }
}

static void amplify_from(reaction *pcr, unsigned left, size_t site, ktst_span *partners) {
    ktst_job *job = pcr->binder.job;
    bool writing = ktst_wants(job, KTST_BED) || ktst_wants(job, KTST_TSV);
    for (unsigned right = pcr->twins; right < 2; right++) {
        ktst_span *found = partners + right;
        ktst_next_partners(&pcr->binder, ktst_site_span(pcr->sites + left, false, site),
                           pcr->sites + right, found);
        pcr->products += found->end - found->start;
        if (left != right) pcr->mixed += found->end - found->start;
        for (uint64_t i = found->start; writing && i < found->end; i++)
            write_product(pcr, left, pcr->sites[left].on[0].at[site], right,
                          pcr->sites[right].on[1].at[i]);
    }
}

static void amplify(reaction *pcr) {
    const ktst_words *forward = pcr->sites[FORWARD].on, *reverse = pcr->sites[REVERSE].on;
    size_t next[2] = {0, pcr->twins ? reverse->count : 0};
    ktst_span partners[2][2] = {{{0}}};
    pcr->products = pcr->mixed = 0;
    while (next[FORWARD] < forward->count || next[REVERSE] < reverse->count) {
        unsigned left =
            next[FORWARD] == forward->count ||
            (next[REVERSE] < reverse->count && ktst_hit_start(reverse->at[next[REVERSE]]) <
                                                   ktst_hit_start(forward->at[next[FORWARD]]));
        amplify_from(pcr, left, next[left]++, partners[left]);
    }
}

static void write_summary(const reaction *pcr) {
    ktst_job *job = pcr->binder.job;
    const char *verdict = pcr->products > 1 ? "several" : pcr->mixed ? "specific" : "none";
    char *out = ktst_room(job, KTST_SUMMARY, KTST_ROW_ROOM);
    out = ktst_put_text(out, pcr->name.text, pcr->name.size);
    for (const ktst_sites *sites = pcr->sites; sites < pcr->sites + 2; sites++)
        out = ktst_put_number(out, sites->on[0].count + sites->on[1].count);
    out = ktst_put_number(out, pcr->products);
    ktst_end_row(job, KTST_SUMMARY, ktst_put_text(out, verdict, strlen(verdict)));
}

static void run_pairs(reaction pcr, const char *rows, const char *end) {
    ktst_job *job = pcr.binder.job;
    while (rows < end) {
        ktst_query pair = ktst_next_query(job, &rows, end);
        const char *forward = pair.sequence.text, *space = memchr(forward, ' ', pair.sequence.size);
        if (!space) ktst_fail(job, KTST_BAD_INPUT);
        size_t first = (size_t)(space - forward), second = pair.sequence.size - first - 1;
        if (KTST_MIN(first, second) <= pcr.binder.binding.mismatches)
            ktst_fail(job, KTST_BAD_INPUT);
        pcr.name = pair.name;
        pcr.twins = first == second && !memcmp(forward, space + 1, first);
        ktst_find_sites(&pcr.binder, forward, first, UINT64_MAX, pcr.sites + FORWARD);
        ktst_find_sites(&pcr.binder, space + 1, second, UINT64_MAX, pcr.sites + REVERSE);
        amplify(&pcr);
        if (ktst_wants(job, KTST_SUMMARY)) write_summary(&pcr);
    }
}

ktst_status ktst_pcr(ktst_job *job, const ktst_index *index, const ktst_binding *binding,
                     const char *rows, size_t size) {
    KTST_GUARD(job, run_pairs((reaction){.binder = ktst_binder_for(job, index, binding)}, rows,
                              rows + size));
}
