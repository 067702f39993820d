/* The loops that core.py times beside ours: one that only streams arrays, and those that call
   SFQEDtoolkit as a PIC code would. Its functions come in as pointers, so nothing links to it. */
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

typedef const double* In;
typedef double (*Rate)(In gamma, In chi);
typedef double (*Sampler)(In gamma, In chi, In r);
typedef double (*Chi)(In gamma, In p, In E, In B);

/* Reads `rows` arrays side by side, and writes their sum to `out` unless that is null. */
double stream(size_t n, size_t rows, const In* arrays, double* out) {
    enum { block = 32 };
    double total[block] = {0};
    for (size_t first = 0; first + block <= n; first += block) {
        double sum[block] = {0};
        for (size_t row = 0; row < rows; ++row)
            for (size_t i = 0; i < block; ++i) sum[i] += arrays[row][first + i];
        for (size_t i = 0; i < block; ++i) total[i] += sum[i];
        if (out)
            for (size_t i = 0; i < block; ++i) out[first + i] = sum[i];
    }
    for (size_t i = 1; i < block; ++i) total[0] += total[i];
    return total[0];
}

void rates(size_t n, Rate rate, In gamma, In chi, double* out) {
    for (size_t i = 0; i < n; ++i) out[i] = rate(gamma + i, chi + i);
}

void energies(size_t n, Sampler sample, In gamma, In chi, In r, double* out) {
    for (size_t i = 0; i < n; ++i) out[i] = sample(gamma + i, chi + i, r + i);
}

/* χ, the rate and the optical depth, with no emission. p, E and B are (3, n). */
void depth_update(size_t n, Chi chi_of, Rate rate, In p, In E, In B, double dt, double* depth) {
    for (size_t i = 0; i < n; ++i) {
        const double pi[] = {p[i], p[n + i], p[2 * n + i]};
        const double Ei[] = {E[i], E[n + i], E[2 * n + i]};
        const double Bi[] = {B[i], B[n + i], B[2 * n + i]};
        const double gamma = sqrt(1 + pi[0] * pi[0] + pi[1] * pi[1] + pi[2] * pi[2]);
        const double chi = chi_of(&gamma, pi, Ei, Bi);
        depth[i] -= rate(&gamma, &chi) * dt;
    }
}
