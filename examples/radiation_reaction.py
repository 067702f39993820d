"""A beam in a constant magnetic field, under discrete, continuous and diffusive radiation."""

import numpy as np

from sfqed_core import EmissionControls, Evaluator, Stepper

GAMMA, STEPS = 1000.0, 200
MODELS = {
    "discrete": EmissionControls(min_energy=np.inf),
    "continuous": EmissionControls(continuous_below_chi=np.inf),
    "diffusive": EmissionControls(continuous_below_chi=np.inf, diffusion=True),
}


def final_energies(chi: float, model: str, count: int) -> np.ndarray:
    """After half the time in which the initial power would radiate all the energy."""
    evaluator = Evaluator(wavelength=1e-6)
    stepper, ids = Stepper(evaluator, seed=1), np.arange(count)
    # The field turns the beam and does no work, so the energies need no push.
    p, B = np.zeros((3, count)), [0, 0, chi / (GAMMA * evaluator.compton_time)]
    p[0] = np.sqrt(GAMMA**2 - 1)
    dt = 0.5 * GAMMA / evaluator.radiated_power(chi) / STEPS
    for step in range(STEPS):
        stepper.emit(p, [0, 0, 0], B, dt, ids=ids, step=step, controls=MODELS[model])
    return np.hypot(p[0], 1)


def main() -> None:
    print(f"{'chi':>5} {'model':11} {'mean':>6} {'spread':>7} {'above start':>12}")
    for chi in (0.01, 0.1, 1.0):
        for model in MODELS:
            gamma = final_energies(chi, model, count=100_000)
            gained = np.mean(gamma > GAMMA * (1 + 1e-12))
            print(f"{chi:5} {model:11} {gamma.mean():6.1f} {gamma.std():7.1f} {gained:12.1%}")


if __name__ == "__main__":
    main()
