// The functions that take the place of Smilei's, under the names that the linker's --wrap looks
// for. The build reads its flags from this file. Each first argument is Smilei's `this`.
//
// Each is defined in a file of its own. The linker takes a file from the archive only if it has
// redirected a call to it, so check_link.cpp can tell from the weak symbols which ones took effect.
#pragma once

namespace sfqed::smilei {

[[gnu::weak]] void initialize(void* radiation_tables, void* parameters, void* ranks) //
    __asm__("__wrap__ZN15RadiationTables14initializationER6ParamsP9SmileiMPI");

[[gnu::weak]] double emission_rate(void*, double chi, double gamma) //
    __asm__("__wrap__ZN15RadiationTables28computePhotonProductionYieldEdd");

[[gnu::weak]] double photon_chi(void*, double chi, double r) //
    __asm__("__wrap__ZN15RadiationTables39computeRandomPhotonChiWithInterpolationEdd");

[[gnu::weak]] double niel_h(void* table, double chi) //
    __asm__("__wrap__ZN5Table3getEd");

[[gnu::weak]] double decay_rate(void*, double chi, double gamma) //
    __asm__("__wrap__ZN29MultiphotonBreitWheelerTables37computeBreitWheelerPairProductionRateEdd");

/// Writes the electron's χ, then the positron's.
[[gnu::weak]] void pair_chi(void*, double chi, double* pair, double r) //
    __asm__("__wrap__ZN29MultiphotonBreitWheelerTables27computePairQuantumParameterEdPdd");

} // namespace sfqed::smilei
