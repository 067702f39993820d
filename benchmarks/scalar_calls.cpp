// Times each scalar function of the paper's interface in the shared libraries that are named on the
// command line, and prints "function ns ns ...". scalar_calls.py builds and runs it.
#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <random>
#include <vector>

#include "SFQEDtoolkit_Interface.hpp"

namespace {

constexpr std::size_t count = 1 << 13;
constexpr double omega_r = 2.354564459e15, compton_time = 3.0328878e-6, dt = 0.1;

struct Particle {
    double gamma, chi, pair_chi, r, r2, tau, delta, threshold, energy;
    double p[3], pushed[3], E[3], B[3], force[3];
};

/// γ = 1e4, with χ log-uniform in 0.01 to 100, or in 0.3 to 300 for pairs.
std::vector<Particle> make_particles() {
    std::mt19937_64 engine(1);
    std::uniform_real_distribution<double> uniform;
    std::vector<Particle> particles(count);
    for (Particle& a : particles) {
        const double place = uniform(engine);
        a.gamma = 1e4;
        a.chi = 0.01 * std::pow(1e4, place);
        a.pair_chi = 0.3 * std::pow(1e3, place);
        a.r = uniform(engine);
        a.r2 = uniform(engine);
        a.tau = 1 + 5 * uniform(engine);
        a.delta = std::pow(2 * M_PI * a.chi / (a.gamma * a.tau), 2);
        a.threshold = 100 * uniform(engine);
        a.energy = 200 * uniform(engine);
        const double force = a.chi / (a.gamma * compton_time);
        for (int k = 0; k < 3; ++k) {
            a.p[k] = k == 2 ? std::sqrt(a.gamma * a.gamma - 1) : 0;
            a.E[k] = force * (uniform(engine) - 0.5);
            a.B[k] = force * (uniform(engine) - 0.5);
            a.force[k] = k == 0 ? force : 0;
            a.pushed[k] = a.p[k] + dt * a.E[k];
        }
    }
    return particles;
}

/// Calls one function once for each particle.
struct Work {
    const char* name;
    std::function<void()> run;
};

void* find(void* library, const char* name) {
    if (void* address = dlsym(library, name)) return address;
    std::fprintf(stderr, "%s\n", dlerror());
    std::exit(1);
}

#define FUNCTION(name) reinterpret_cast<decltype(&name)>(find(library, #name))
#define WORK(name, ...)                                                                            \
    Work {                                                                                         \
        #name, [=, &particles, function = FUNCTION(name)] {                                        \
            for (std::size_t i = 0; i < count; ++i) {                                              \
                const Particle& a = particles[i];                                                  \
                [[maybe_unused]] Scratch& s = scratch[i];                                          \
                function(__VA_ARGS__);                                                             \
            }                                                                                      \
        }                                                                                          \
    }

struct Scratch {
    BLCFA_Object* object;
    double force[3], change[3], delta, gamma, chi;
    bool just_created;
};

std::vector<Work> works_of(const char* path, const std::vector<Particle>& particles) {
    void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr || !FUNCTION(SFQED_INIT_ALL_ref_freq)(omega_r, dt)) {
        std::fprintf(stderr, "%s could not be loaded and initialised\n", path);
        std::exit(1);
    }
    const auto create = FUNCTION(SFQED_CREATE_BLCFA_OBJECT);
    const auto destroy = FUNCTION(SFQED_FINALIZE_BLCFA_OBJECT);
    Scratch* scratch = new Scratch[count]();
    for (std::size_t i = 0; i < count; ++i) scratch[i].object = create();
    return {
        WORK(SFQED_INV_COMPTON_rate, a.gamma, a.chi),
        WORK(SFQED_LCFA_INV_COMPTON_PHOTON_energy, a.gamma, a.chi, a.r),
        WORK(SFQED_BREIT_WHEELER_rate, a.gamma, a.pair_chi),
        WORK(SFQED_BREIT_WHEELER_rate_fast, a.gamma, a.pair_chi),
        WORK(SFQED_BREIT_WHEELER_ELECTRON_energy, a.gamma, a.pair_chi, a.r),
        WORK(SFQED_BREIT_WHEELER_ELECTRON_energy_fast, a.gamma, a.pair_chi, a.r),
        WORK(compute_chi_with_vectors, a.gamma, a.p, a.E, a.B),
        WORK(compute_chi_with_components, a.gamma, a.p[0], a.p[1], a.p[2], a.E[0], a.E[1], a.E[2],
             a.B[0], a.B[1], a.B[2]),
        WORK(SFQED_build_collinear_momentum, a.gamma, a.p, s.force),
        WORK(SFQED_BLCFA_OBJECT_update, s.object, a.pushed, a.p, s.delta, s.gamma, s.chi),
        WORK(SFQED_BLCFA_OBJECT_update_raw, a.pushed, a.p, s.force, s.change, s.just_created,
             s.delta, s.gamma, s.chi),
        WORK(SFQED_BLCFA_INV_COMPTON_PHOTON_threshold, s.object, a.delta, a.gamma, a.chi),
        WORK(SFQED_BLCFA_INV_COMPTON_PHOTON_threshold_raw, a.force, a.delta, a.gamma, a.chi),
        WORK(SFQED_BLCFA_INV_COMPTON_PHOTON_threshold_2, a.tau, a.gamma, a.chi),
        WORK(SFQED_BLCFA_INV_COMPTON_PHOTON_energy, a.threshold, a.gamma, a.chi, a.r, a.r2),
        WORK(SFQED_BLCFA_INV_COMPTON_PHOTON_energy_2, a.threshold, a.energy, a.gamma, a.chi, a.r2),
        {"SFQED_CREATE_BLCFA_OBJECT+FINALIZE",
         [=] {
             for (std::size_t i = 0; i < count; ++i) destroy(create());
         }},
    };
}

double nanoseconds_a_call(const Work& work) {
    work.run(); // warms the caches
    const auto start = std::chrono::steady_clock::now();
    work.run();
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    return time.count() / count;
}

} // namespace

int main(int argc, char** argv) {
    if (argc < 3) {
        std::fprintf(stderr, "usage: scalar_calls REPEATS LIBRARY...\n");
        return 2;
    }
    const std::vector<Particle> particles = make_particles();
    std::vector<std::vector<Work>> libraries;
    for (int i = 2; i < argc; ++i) libraries.push_back(works_of(argv[i], particles));
    // Functions and libraries take turns, so that all meet the same load.
    const std::size_t rows = libraries[0].size();
    std::vector<std::vector<double>> best(rows, std::vector<double>(libraries.size(), HUGE_VAL));
    for (int repeat = 0; repeat < std::atoi(argv[1]); ++repeat)
        for (std::size_t row = 0; row < rows; ++row)
            for (std::size_t k = 0; k < libraries.size(); ++k)
                best[row][k] = std::min(best[row][k], nanoseconds_a_call(libraries[k][row]));
    for (std::size_t row = 0; row < rows; ++row) {
        std::printf("%s", libraries[0][row].name);
        for (const double time : best[row]) std::printf(" %g", time);
        std::printf("\n");
    }
}
