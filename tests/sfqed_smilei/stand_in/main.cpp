// Reads rows of (chi, gamma, r), and prints what every lookup gives for each.
// The argument is the number of threads.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

#include "host.hpp"

int main(int, char** arguments) {
    Params parameters;
    RadiationTables radiation;
    MultiphotonBreitWheelerTables pairs;
    radiation.initialization(parameters, nullptr);
    if (!radiation.initialized) return 3;

    std::vector<std::array<double, 6>> rows;
    for (double chi, gamma, r; std::scanf("%lf %lf %lf", &chi, &gamma, &r) == 3;)
        rows.push_back({chi, gamma, r});

    std::vector<std::thread> threads(std::atoi(arguments[1]));
    const auto work = [&](std::size_t first) {
        for (std::size_t i = first; i < rows.size(); i += threads.size()) {
            auto& row = rows[i];
            const double chi = row[0], gamma = row[1], r = row[2];
            row[0] = radiation.computePhotonProductionYield(chi, gamma);
            row[1] = radiation.computeRandomPhotonChiWithInterpolation(chi, draw(r));
            row[2] = radiation.niel.get(chi);
            row[3] = pairs.computeBreitWheelerPairProductionRate(chi, gamma);
            pairs.computePairQuantumParameter(chi, &row[4], r);
        }
    };
    for (std::size_t n = 0; n < threads.size(); ++n) threads[n] = std::thread(work, n);
    for (auto& thread : threads) thread.join();

    for (const auto& row : rows) {
        for (const double value : row) std::printf("%.17g ", value);
        std::printf("\n");
    }
}
