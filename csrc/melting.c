/* The parameters are those of SantaLucia (1998) and of Breslauer et al. (1986). Both take
 * SantaLucia's salt correction, with von Ahsen's (2001) equivalent for divalent ions. */
#include "melting.h"

#include <math.h>

/* clang-format off */
static const ktst_melting SANTALUCIA = {
    .steps = {{79, 222}, {84, 224}, {78, 210},  {72, 204},
              {85, 227}, {80, 199}, {106, 272}, {78, 210},
              {82, 222}, {98, 244}, {80, 199},  {84, 224},
              {72, 213}, {82, 222}, {85, 227},  {79, 222}},
    .ends = {{-23, -41}, {-1, 28}, {-1, 28}, {-23, -41}}};

static const ktst_melting BRESLAUER = {
    .steps = {{91, 240}, {65, 173},  {78, 208},  {86, 239},
              {58, 129}, {110, 266}, {119, 278}, {78, 208},
              {56, 135}, {111, 267}, {110, 266}, {65, 173},
              {60, 169}, {56, 135},  {58, 129},  {91, 240}},
    .ends = {{0, 54}, {0, 54}, {0, 54}, {0, 54}}};
/* clang-format on */

static const double GAS_CONSTANT = 1.987, SALT_ENTROPY = 0.368;

ktst_melting ktst_melting_for(const ktst_reaction *reaction) {
    ktst_melting model = reaction->breslauer ? BRESLAUER : SANTALUCIA;
    double free_divalent = KTST_MAX(reaction->divalent - reaction->dntp, 0);
    model.salt = SALT_ENTROPY * log((reaction->monovalent + 120 * sqrt(free_divalent)) / 1000);
    model.dilution = GAS_CONSTANT * log(reaction->oligo / 4e9);
    return model;
}

/* What the excess gains when a string that ends in `last` goes on with `next`. */
static double gain(const ktst_melting *model, unsigned last, unsigned next, double tm) {
    ktst_heat longer = ktst_heat_sum(model->steps[4 * last + next], model->ends[next]);
    return ktst_excess(model, longer, 2, tm) - ktst_excess(model, model->ends[last], 1, tm);
}

double ktst_steepest_fall(const ktst_melting *model, double tm) {
    double fall = 0;
    for (unsigned step = 0; step < 16; step++)
        fall = KTST_MAX(fall, -gain(model, step / 4, step % 4, tm));
    return fall;
}

/* For each last base and number of strong bases, the most that `sign` times the excess can be. */
typedef double extremes[4][KTST_MAX_PRIMER + 2];

static void extend(const ktst_melting *model, extremes best, unsigned length, double tm, int sign) {
    extremes next;
    for (unsigned base = 0; base < 4; base++) {
        for (unsigned strong = 0; strong <= KTST_MAX_PRIMER + 1; strong++)
            next[base][strong] = -INFINITY;
        double *reached = next[base] + ktst_is_strong(base);
        ktst_heat alone = ktst_heat_sum(model->ends[base], model->ends[base]);
        if (length == 1) *reached = sign * ktst_excess(model, alone, 1, tm);
        for (unsigned last = 0; length > 1 && last < 4; last++) {
            double change = sign * gain(model, last, base, tm);
            for (unsigned strong = 0; strong < length; strong++)
                reached[strong] = KTST_MAX(reached[strong], best[last][strong] + change);
        }
    }
    memcpy(best, next, sizeof next);
}

static bool reaches(extremes best, unsigned strong) {
    for (unsigned base = 0; base < 4; base++)
        if (best[base][strong] > -1e-6) return true;
    return false;
}

bool ktst_limits_possible(const ktst_limits *limits) {
    ktst_melting model = ktst_melting_for(&limits->reaction);
    extremes warm = {{0}}, cool = {{0}};
    for (unsigned length = 1; length <= limits->most_length; length++) {
        extend(&model, warm, length, limits->least_tm, 1);
        extend(&model, cool, length, limits->most_tm, -1);
        if (length < limits->least_length) continue;
        for (unsigned strong = limits->gc_clamp; strong <= length; strong++) {
            double gc = ktst_gc_percent(strong, length);
            if (gc < limits->least_gc || gc > limits->most_gc) continue;
            if (reaches(warm, strong) && reaches(cool, strong)) return true;
        }
    }
    return false;
}
