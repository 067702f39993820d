// The paper's interface in a particle loop: electrons cross a laser pulse head-on, and radiate by
// the beyond-LCFA model. Build it with: eval "c++ beyond_lcfa.cpp $(sfqed config --cflags --libs)"
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include <SFQEDtoolkit_Interface.hpp>

struct Electron : BLCFA_Object {
    double p[3] = {0, 0, -10000};
};

double energy_of(const double p[3]) {
    return std::sqrt(1 + p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
}

/// The vector potential that a head-on electron meets at time t.
double potential(double t) { return 8 * std::exp(-t * t / 32) * std::sin(2 * t); }

int main() {
    const double pi = std::acos(-1), wavelength = 0.8e-6, dt = 0.02;
    if (!SFQED_INIT_ALL_ref_len(wavelength / (2 * pi), dt)) return 1;

    std::mt19937_64 engine(1);
    auto random = [&] { return std::uniform_real_distribution<double>()(engine); };
    std::vector<Electron> electrons(2000);
    long photons = 0, rejected = 0;
    double photon_energy = 0;
    for (double t = -15; t < 15; t += dt) {
        const double kick = potential(t + dt) - potential(t);
        for (Electron& electron : electrons) {
            const double before[] = {electron.p[0], electron.p[1], electron.p[2]};
            electron.p[0] += kick; // the host's own push goes here

            double delta, gamma, chi;
            if (!SFQED_BLCFA_OBJECT_update(&electron, electron.p, before, delta, gamma, chi))
                continue;
            if (random() >= SFQED_INV_COMPTON_rate(gamma, chi) * dt) continue;
            const double limit =
                SFQED_BLCFA_INV_COMPTON_PHOTON_threshold(&electron, delta, gamma, chi);
            const double r = random(), r2 = random();
            const double energy = SFQED_BLCFA_INV_COMPTON_PHOTON_energy(limit, gamma, chi, r, r2);
            if (energy == 0) {
                ++rejected;
                continue;
            }
            double k[3]; // the host would store this photon
            SFQED_build_photon_momentum(energy, electron.p, k);
            SFQED_build_collinear_momentum(std::max(energy_of(electron.p) - energy, 1.0),
                                           electron.p, electron.p);
            ++photons;
            photon_energy += energy;
        }
    }
    SFQED_FINALIZE_ALL();

    const double energy_before = electrons.size() * energy_of(Electron().p);
    double electron_energy = 0;
    for (const Electron& electron : electrons) electron_energy += energy_of(electron.p);
    std::printf("photons: %ld\n", photons);
    std::printf("soft LCFA photons rejected: %ld\n", rejected);
    std::printf("share of the energy in photons: %.6f\n", photon_energy / energy_before);
    std::printf("share of the energy in electrons: %.6f\n", electron_energy / energy_before);
}
