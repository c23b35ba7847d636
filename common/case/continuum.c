#include "common/case/continuum.h"

#include <math.h>

rh_continuum rh_debye_continuum(double reorganisation, double cutoff)
{
    return (rh_continuum){.shape = RH_DEBYE, .height = 2 * reorganisation, .frequency = cutoff};
}

rh_continuum rh_ohmic_continuum(double reorganisation, double cutoff, double exponent)
{
    return (rh_continuum){.shape = RH_OHMIC,
                          .height = M_PI * reorganisation / tgamma(exponent),
                          .frequency = cutoff,
                          .parameter = exponent};
}

rh_continuum rh_brownian_continuum(double reorganisation, double frequency, double damping)
{
    return (rh_continuum){
        .shape = RH_BROWNIAN, .height = 2 * reorganisation, .frequency = frequency, .parameter = damping / frequency};
}

static double curve_at(const rh_density_curve *table, double x)
{
    const double value = rh_curve_value(table->curve, x);
    return isnan(value) && !isnan(x) ? 0 : value < table->floor ? table->floor : value;
}

void rh_continuum_run(const rh_continuum *continuum, double w, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        const rh_node *node = &continuum->nodes[i];
        if (node->op == RH_OP_CONSTANT || node->op == RH_OP_INPUT) {
            values[i] = node->op == RH_OP_INPUT ? w : node->value;
            continue;
        }
        const double a = values[node->a], b = values[node->b];
        switch (node->op) {
        case RH_OP_ADD: values[i] = a + b; break;
        case RH_OP_MUL: values[i] = a == 0 || b == 0 ? 0 : a * b; break;
        case RH_OP_DIV: values[i] = a == 0 ? 0 : a / b; break;
        case RH_OP_CURVE: values[i] = curve_at(&continuum->curves[node->index], a); break;
        default: values[i] = rh_op_apply(node->op, a, b);
        }
    }
}

static double formula_at(const rh_continuum *continuum, double w)
{
    double values[RH_MAX_DENSITY_NODES];
    if (continuum->node_count == 0) return 0;
    rh_continuum_run(continuum, w, continuum->node_count, values);
    return values[continuum->node_count - 1];
}

double rh_continuum_as_written(const rh_continuum *continuum, double w)
{
    if (continuum->shape == RH_DENSITY_FORMULA) return formula_at(continuum, w);
    const double x = w / continuum->frequency;
    if (continuum->shape == RH_DEBYE) return continuum->height * x / (1 + x * x);
    if (continuum->shape == RH_OHMIC) return continuum->height * exp(continuum->parameter * log(x) - x);
    const double detuning = (continuum->frequency - w) / continuum->frequency * (1 + x);
    const double friction = continuum->parameter * x;
    return continuum->height * friction / (detuning * detuning + friction * friction);
}

double rh_continuum_at(const rh_continuum *continuum, double w)
{
    const double value = rh_continuum_as_written(continuum, w);
    return value > 0 && isfinite(value) ? value : 0; /* the reader has refused all but rounding errors */
}
