/* The fast path from FASTA to query rows, and the search for names that are used twice. */
#include "queries.h"

#include "alphabet.h"

enum { HASHES_A_PASS = 1 << 21 };

static ktst_name next_field(ktst_job *job, const char **rows, const char *end, char separator) {
    const char *start = *rows, *stop = memchr(start, separator, (size_t)(end - start));
    if (!stop) ktst_fail(job, KTST_BAD_INPUT);
    *rows = stop + 1;
    return (ktst_name){start, (size_t)(stop - start)};
}

ktst_query ktst_next_query(ktst_job *job, const char **rows, const char *end) {
    ktst_query query;
    query.sequence = next_field(job, rows, end, '\t');
    query.name = next_field(job, rows, end, '\t');
    query.line = next_field(job, rows, end, '\n');
    if (!query.name.size) query.name = query.sequence;
    if (!query.sequence.size || query.name.size > KTST_MAX_NAME || query.line.size > 20)
        ktst_fail(job, KTST_BAD_INPUT);
    return query;
}

/* For each byte, the letter that it is in a query row, or 0. */
static void make_letters(ktst_alphabet alphabet, char *letters) {
    for (int byte = 0; byte < 256; byte++) {
        char letter = (char)byte;
        if (alphabet != KTST_TEXT && ktst_is_lowercase(letter)) letter -= 'a' - 'A';
        if (alphabet == KTST_DNA && letter == 'U') letter = 'T';
        bool valid = letter != ' ' && ktst_symbol_code(alphabet, letter) != KTST_NO_SYMBOL;
        letters[byte] = valid ? letter : 0;
    }
}

static ktst_name name_in(ktst_job *job, ktst_name header) {
    ktst_name name = {header.text + 1, 0};
    if (!header.size || header.text[0] != '>') ktst_fail(job, KTST_BAD_INPUT);
    while (name.text[name.size] > ' ' && name.text[name.size] <= '~') name.size++;
    char after = name.text[name.size];
    if (!name.size || name.size > KTST_MAX_NAME || (after != '\n' && after != ' ' && after != '\t'))
        ktst_fail(job, KTST_BAD_INPUT);
    return name;
}

static void copy_letters(ktst_job *job, const char *letters, ktst_name line) {
    if (line.size && line.text[0] == ';') ktst_fail(job, KTST_BAD_INPUT);
    for (size_t done = 0; done < line.size; done += KTST_ROW_ROOM) {
        size_t count = KTST_MIN(line.size - done, (size_t)KTST_ROW_ROOM);
        char *out = ktst_room(job, 0, count);
        size_t i = 0;
        /* These four letters stand for themselves in every alphabet. */
        for (uint16_t bases;
             i + 8 <= count && ktst_eight_bases(ktst_load(line.text + done + i), 'A', &bases);
             i += 8)
            memcpy(out + i, line.text + done + i, 8);
        for (; i < count; i++)
            if (!(out[i] = letters[(uint8_t)line.text[done + i]])) ktst_fail(job, KTST_BAD_INPUT);
        ktst_wrote(job, 0, out + count);
    }
}

static void from_fasta(ktst_job *job, ktst_alphabet alphabet, const char *data, const char *end,
                       uint64_t line, size_t shortest, size_t longest) {
    char letters[256];
    make_letters(alphabet, letters);
    while (data < end) {
        ktst_name name = name_in(job, next_field(job, &data, end, '\n'));
        uint64_t header_line = line++;
        size_t length = 0;
        for (; data < end && *data != '>'; line++) {
            ktst_name sequence = next_field(job, &data, end, '\n');
            copy_letters(job, letters, sequence);
            length += sequence.size;
        }
        if (length < shortest || length > longest) ktst_fail(job, KTST_BAD_INPUT);
        char *out = ktst_room(job, 0, KTST_ROW_ROOM);
        *out++ = '\t';
        out = ktst_put_text(out, name.text, name.size);
        ktst_end_row(job, 0, ktst_put_number(out, header_line));
    }
}

ktst_status ktst_queries_from_fasta(ktst_job *job, ktst_alphabet alphabet, const char *data,
                                    size_t size, uint64_t line, size_t shortest, size_t longest) {
    KTST_GUARD(job, from_fasta(job, alphabet, data, data + size, line, shortest, longest));
}

uint64_t ktst_count_lines(const char *data, size_t size) {
    uint64_t lines = 0;
    for (size_t done = 0; done < size; done += 224) {
        uint8_t some = 0; /* a byte-wide sum is what vectorizes well */
        for (size_t i = done; i < KTST_MIN(size, done + 224); i++) some += data[i] == '\n';
        lines += some;
    }
    return lines;
}

uint64_t ktst_hash(const char *data, size_t size) {
    uint64_t hash = size;
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ (uint8_t)data[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 29;
    }
    return hash;
}

static void hash_names(ktst_job *job, const char *rows, const char *end) {
    while (rows < end) {
        ktst_query query = ktst_next_query(job, &rows, end);
        if (query.name.text == query.sequence.text) continue;
        uint64_t hash = ktst_hash(query.name.text, query.name.size);
        ktst_write(job, 0, &hash, sizeof hash);
    }
}

ktst_status ktst_queries_hash(ktst_job *job, const char *rows, size_t size) {
    KTST_GUARD(job, hash_names(job, rows, rows + size));
}

/* Each pass puts one share of the hashes into an open-addressed table, where 0 marks a free slot.
 * Setting a hash's lowest bit keeps it from being 0; the caller compares the names anyway. */
static void find_repeated(ktst_job *job, const uint64_t *hashes, size_t count) {
    size_t passes = count / HASHES_A_PASS + 1, slots = 2 * (count / passes) + 64;
    uint64_t *table = KTST_NEW(job, uint64_t, slots);
    for (size_t pass = 0; pass < passes; pass++) {
        size_t filled = 0;
        memset(table, 0, slots * sizeof *table);
        for (size_t i = 0; i < count; i++) {
            if (i + 16 < count) __builtin_prefetch(table + ((hashes[i + 16] >> 32) * slots >> 32));
            if ((uint32_t)hashes[i] * (uint64_t)passes >> 32 != pass) continue;
            ktst_poll(job);
            size_t slot = (hashes[i] >> 32) * slots >> 32;
            while (table[slot] && table[slot] != (hashes[i] | 1))
                slot = slot + 1 < slots ? slot + 1 : 0;
            if (table[slot]) ktst_write(job, 0, hashes + i, sizeof *hashes);
            else if (++filled == slots) ktst_fail(job, KTST_NO_MEMORY);
            table[slot] = hashes[i] | 1;
        }
    }
}

ktst_status ktst_repeated_hashes(ktst_job *job, const uint64_t *hashes, size_t count) {
    KTST_GUARD(job, find_repeated(job, hashes, count));
}
