/* Nearest-neighbour melting temperatures, as Primer3 computes them.
 *
 * Enthalpy is in units of -100 cal/mol and entropy in -0.1 cal/(K mol), so sums are exact and can
 * be rolled along the text. A string and its reverse complement melt alike. */
#ifndef KTST_MELTING_H
#define KTST_MELTING_H

#include "job.h"

typedef struct {
    int32_t enthalpy, entropy;
} ktst_heat;

/* `steps` is by two base codes and `ends` by one. */
typedef struct {
    ktst_heat steps[16], ends[4];
    double salt, dilution;
} ktst_melting;

#define KTST_ZERO_CELSIUS 273.15

ktst_melting ktst_melting_for(const ktst_reaction *reaction);

KTST_INLINE ktst_heat ktst_heat_sum(ktst_heat a, ktst_heat b) {
    return (ktst_heat){a.enthalpy + b.enthalpy, a.entropy + b.entropy};
}

KTST_INLINE double ktst_entropy(const ktst_melting *model, ktst_heat heat, unsigned length) {
    return 0.1 * heat.entropy - model->salt * (length - 1) - model->dilution;
}

/* `heat` has the steps and both ends. */
KTST_INLINE double ktst_tm(const ktst_melting *model, ktst_heat heat, unsigned length) {
    return 100.0 * heat.enthalpy / ktst_entropy(model, heat, length) - KTST_ZERO_CELSIUS;
}

/* Positive when the Tm is above `tm`. Unlike the Tm, it is a sum over the steps and ends. */
KTST_INLINE double ktst_excess(const ktst_melting *model, ktst_heat heat, unsigned length,
                               double tm) {
    return 100.0 * heat.enthalpy - (tm + KTST_ZERO_CELSIUS) * ktst_entropy(model, heat, length);
}

/* The most by which one more base can lower the excess over `tm`. */
double ktst_steepest_fall(const ktst_melting *model, double tm);

KTST_INLINE bool ktst_is_strong(unsigned base) { return base == 1 || base == 2; }

KTST_INLINE double ktst_gc_percent(unsigned strong, unsigned length) {
    return 100.0 * strong / length;
}

#endif
