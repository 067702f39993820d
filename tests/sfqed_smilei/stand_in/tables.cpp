#include "host.hpp"

double Table::get(double) { return from_table; }

void RadiationTables::initialization(Params&, SmileiMPI*) { initialized = true; }

double RadiationTables::computeRandomPhotonChiWithInterpolation(double, Draw) { return from_table; }

#ifndef RATE_IS_INLINE
double RadiationTables::computePhotonProductionYield(double, double) { return from_table; }
#endif

double MultiphotonBreitWheelerTables::computeBreitWheelerPairProductionRate(double, double) {
    return from_table;
}

void MultiphotonBreitWheelerTables::computePairQuantumParameter(double, double* pair, double) {
    pair[0] = pair[1] = from_table;
}
