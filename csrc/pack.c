/* Packs sequence lines into the text, and notes the runs of known and of lower-case symbols.
 *
 * `kind` says which of the two runs are open. Most lines change neither, and DNA lines of that
 * sort are packed eight letters at a time. An unknown symbol is stored as 0. */
#include "alphabet.h"
#include "text.h"

enum { KNOWN = 1, LOWERCASE = 2 };

static void change_kind(ktst_job *job, ktst_packer *packer, unsigned kind) {
    unsigned closed = packer->kind & ~kind, opened = kind & ~packer->kind;
    if (closed & KNOWN) {
        ktst_segment segment = {packer->segment_start, packer->symbols, packer->record};
        packer->known += segment.end - segment.start;
        ktst_write(job, KTST_PACKED_SEGMENTS, &segment, sizeof segment);
    }
    if (closed & LOWERCASE) {
        ktst_span span = {packer->lowercase_start, packer->symbols};
        ktst_write(job, KTST_PACKED_LOWERCASE, &span, sizeof span);
    }
    if (opened & KNOWN) packer->segment_start = packer->symbols;
    if (opened & LOWERCASE) packer->lowercase_start = packer->symbols;
    packer->kind = kind;
}

static void put_symbol(ktst_job *job, ktst_packer *packer, int code, bool lowercase) {
    unsigned kind = (code >= 0 ? KNOWN : 0) | (lowercase ? LOWERCASE : 0);
    if (kind != packer->kind) change_kind(job, packer, kind);
    packer->partial = packer->partial << 2 | (unsigned)KTST_MAX(code, 0);
    packer->symbols++;
    if (packer->alphabet == KTST_DNA && packer->symbols % 4) return;
    uint8_t byte = (uint8_t)packer->partial;
    ktst_write(job, KTST_PACKED_TEXT, &byte, 1);
    packer->partial = 0;
}

/* Packs groups of eight bases while they are of the open kind; returns how many letters. */
static size_t put_plain_bases(ktst_job *job, ktst_packer *packer, const char *data, size_t size) {
    const char a = packer->kind & LOWERCASE ? 'a' : 'A';
    unsigned held = 2 * (packer->symbols % 4), partial = packer->partial;
    size = KTST_MIN(size, (size_t)KTST_ROW_ROOM);
    char *out = ktst_room(job, KTST_PACKED_TEXT, KTST_ROW_ROOM);
    size_t done = 0;
    for (; done + 8 <= size; done += 8) {
        uint16_t eight;
        if (!ktst_eight_bases(__builtin_bswap64(ktst_load(data + done)), a, &eight)) break;
        unsigned bases = partial << 16 | eight;
        *out++ = (char)(bases >> (held + 8));
        *out++ = (char)(bases >> held);
        partial = bases & ((1u << held) - 1);
    }
    ktst_wrote(job, KTST_PACKED_TEXT, out);
    packer->partial = partial;
    packer->symbols += done;
    return done;
}

/* In text a space is a symbol, but only between two others on its line. */
static void put_letter(ktst_job *job, ktst_packer *packer, char letter) {
    bool text = packer->alphabet == KTST_TEXT;
    if (!packer->verbatim && (letter == ' ' || letter == '\t')) {
        packer->spaces += text && packer->inside_line;
        return;
    }
    int code = ktst_symbol_code(packer->alphabet, letter);
    if (code == KTST_NO_SYMBOL) ktst_fail(job, KTST_BAD_INPUT);
    for (; packer->spaces; packer->spaces--) put_symbol(job, packer, ' ', false);
    put_symbol(job, packer, code, !text && ktst_is_lowercase(letter));
    packer->inside_line = true;
}

static void pack(ktst_job *job, ktst_packer *packer, const char *data, size_t size, size_t *used) {
    for (*used = 0; *used < size; ++*used) {
        if (packer->alphabet == KTST_DNA && packer->kind & KNOWN && !packer->in_comment) {
            size_t done = put_plain_bases(job, packer, data + *used, size - *used - 1);
            packer->inside_line |= done > 0;
            *used += done;
        }
        char letter = data[*used];
        if (packer->verbatim) {
            put_letter(job, packer, letter);
        } else if (letter == '\n') {
            packer->line++;
            packer->inside_line = packer->in_comment = false;
            packer->spaces = 0;
        } else if (packer->in_comment) {
            continue;
        } else if (!packer->inside_line && letter == '>') {
            return;
        } else if (!packer->inside_line && (letter == ';' || (packer->skip && letter > ' '))) {
            packer->in_comment = true;
        } else {
            put_letter(job, packer, letter);
        }
    }
}

ktst_status ktst_pack(ktst_job *job, ktst_packer *packer, const char *data, size_t size,
                      size_t *used) {
    KTST_GUARD(job, pack(job, packer, data, size, used));
}

ktst_status ktst_pack_end_record(ktst_job *job, ktst_packer *packer) {
    packer->inside_line = packer->in_comment = false;
    packer->spaces = 0;
    KTST_GUARD(job, change_kind(job, packer, 0));
}
