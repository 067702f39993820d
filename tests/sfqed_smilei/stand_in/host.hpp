// A stand-in for Smilei, with the signatures that the shim redirects. Macros make it a misfit.
#pragma once

class Params {};
class SmileiMPI {};
class Random {};

#ifdef SAMPLER_TAKES_GENERATOR
using Draw = Random*;
inline Draw draw(double) { return nullptr; }
#else
using Draw = double;
inline Draw draw(double r) { return r; }
#endif

/// What each of the stand-in's own lookups returns.
constexpr double from_table = -1;

struct Table {
    double get(double chi);
};

struct RadiationTables {
#ifdef ANOTHER_TABLE_FIRST
    Table other;
#endif
    Table niel;
    bool initialized = false;

    void initialization(Params&, SmileiMPI*);
    double computeRandomPhotonChiWithInterpolation(double chi, Draw r);
#ifdef RATE_IS_INLINE
    double computePhotonProductionYield(double, double) { return from_table; }
#else
    double computePhotonProductionYield(double chi, double gamma);
#endif
};

struct MultiphotonBreitWheelerTables {
    double computeBreitWheelerPairProductionRate(double chi, double gamma);
    void computePairQuantumParameter(double chi, double* pair, double r);
};
