// Piecewise polynomials of one and two variables, whose patch is found from the argument's bits.
// These are views: `library/engine/coefficient_store.hpp` builds and owns the arrays.
#pragma once

#include <cmath>
#include <cstdint>

#include "elementary.hpp"

namespace sfqed {

/// Cuts [0, end] into cells whose borders are short binary fractions.
struct Axis {
    const std::uint16_t* cell_of_key;
    int shift;    ///< drops the bits that no border uses
    double floor; ///< lies in the first cell, and has key 0
    std::uint64_t floor_key;
    double end;

    /// For 0 <= x <= end.
    unsigned cell(double x) const {
        return cell_of_key[(to_bits(larger(x, floor)) >> shift) - floor_key];
    }
};

struct Curve {
    static constexpr int terms = 7;
    /// One cache line: the coefficients of powers of x - centre.
    struct alignas(64) Patch {
        double centre, c[terms];
    };

    Axis axis;
    const Patch* patches;

    /// For x >= 0. Past the end it holds the last value.
    double operator()(double x) const {
        x = smaller(x, axis.end);
        const Patch& patch = patches[axis.cell(x)];
        const double* c = patch.c;
        const double t = x - patch.centre, t2 = t * t;
        return (c[0] + t * c[1]) + t2 * ((c[2] + t * c[3]) + t2 * ((c[4] + t * c[5]) + t2 * c[6]));
    }

    /// Continues past the end as x^(-1/3), as both rates do.
    double with_cube_root_tail(double x) const {
        return x <= axis.end ? (*this)(x) : (*this)(axis.end) * std::cbrt(axis.end / x);
    }
};

struct Surface {
    static constexpr int terms = 8;
    using Quad = double __attribute__((vector_size(32)));
    /// The coefficients of one power of x - centre_x, for each power of y - centre_y.
    struct alignas(64) Row {
        Quad low, high;
    };
    struct Centre {
        double x, y;
    };

    Axis x_axis, y_axis;
    unsigned y_cells, rows_per_patch;
    const std::uint16_t* patch_of_cell;
    const Centre* centres;
    const Row* rows; ///< each patch's, from the highest power down

    /// Both arguments must lie on their axes.
    unsigned patch_at(double x, double y) const {
        return patch_of_cell[x_axis.cell(x) * y_cells + y_axis.cell(y)];
    }

    double evaluate(unsigned patch, double x, double y) const {
        const double s = x - centres[patch].x, t = y - centres[patch].y, t2 = t * t;
        const Row* row = rows + patch * rows_per_patch;
        Quad low = row->low, high = row->high;
        for (unsigned i = 1; i < rows_per_patch; ++i) {
            low = low * s + row[i].low;
            high = high * s + row[i].high;
        }
        const Quad c = low + high * (t2 * t2);
        return (c[0] + t2 * c[2]) + t * (c[1] + t2 * c[3]);
    }

    double operator()(double x, double y) const { return evaluate(patch_at(x, y), x, y); }
};

} // namespace sfqed
