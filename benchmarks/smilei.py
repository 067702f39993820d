"""Smilei's own timers with its default tables, our tables and the shim, interleaved.

SMILEI and SMILEI_WITH_SHIM name two links of one build. If that has Smilei's detailed timers, the
QED routine is timed alone; if not, the whole particle loop is.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "integration_tests" / "smilei"))
import host

PARTICLES, STEPS, REPEATS = 40_000, 100, 5
TIMERS = {"emission": "Radiation", "niel": "Radiation", "decay": "Multiphoton_Breit-Wheeler"}


def seconds(log: str, timer: str) -> tuple[str, float]:
    for name in timer, "Particles":
        if found := re.search(rf"^\s*{name}\s+(\d\S*)\s", log, re.MULTILINE):
            return name, float(found[1])
    raise SystemExit("Smilei printed no timers")


def compare(process: str, ways: dict[str, host.Smilei]) -> None:
    # χ from 0.1 to 10 in no order; under 1% of the particles have an event in a step.
    gamma = 2e3 * 100 ** np.random.default_rng(1).random(PARTICLES)
    at_unit_chi = host.Beam.uniform(process, 1, 2e4, 1.0)
    beam = host.Beam(process, gamma, at_unit_chi.field)
    dt = (5e-3 if process == "emission" else 5e-4) / at_unit_chi.first_rate()
    best = dict.fromkeys(ways, np.inf)
    for _ in range(REPEATS):
        for way, smilei in ways.items():
            timer, taken = seconds(smilei.run(beam, dt, STEPS, dump_every=0).log, TIMERS[process])
            best[way] = min(best[way], taken)
    default = best["default"]
    ratios = "".join(f"{taken / default:12.2f}" for taken in best.values())
    print(f"{process:10}{timer:27}{default / (PARTICLES * STEPS) * 1e9:12.1f}{ratios}")


def main() -> None:
    stock, with_shim = host.binary(host.STOCK), host.binary(host.WITH_SHIM)
    if not (stock and with_shim):
        print(f"Skipped: {host.STOCK} and {host.WITH_SHIM} must name Smilei's binaries")
        return
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        lines = host.write_tables(Path(folder))
        print(f"sfqed tables smilei: {time.perf_counter() - start:.1f} s\n")
        ways = {
            "default": host.Smilei(stock),
            "our tables": host.Smilei(stock, lines),
            "shim": host.Smilei(with_shim),
        }
        print(f"{'':10}{'timer':27}{'ns/particle':>12}" + "".join(f"{way:>12}" for way in ways))
        for process in TIMERS:
            compare(process, ways)


if __name__ == "__main__":
    main()
