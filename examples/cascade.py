"""A QED cascade in a uniform rotating electric field, held to a budget of particles.

It grows by more than 1e9 in constant memory, and the plot goes to cascade.png.
"""

import numpy as np
from matplotlib.figure import Figure

import sfqed_buffer

A0, WAVELENGTH, DT = 1000.0, 1e-6, 0.01  # time is in 1/ω
CHARGES = {"electrons": -1, "positrons": 1}


def field(time: float) -> np.ndarray:
    return A0 * np.array([np.cos(time), np.sin(time), 0])


def run(end: float, budget: int, seed: int = 1) -> dict[str, np.ndarray]:
    """From electrons at rest of total weight 1. Gives the time, pairs and particles by step."""
    time = 0.0
    buffer = sfqed_buffer.ArrayBuffer(
        sfqed_buffer.Units.normalized(wavelength=WAVELENGTH),
        fields=lambda position: (field(time), np.zeros(3)),
        dimensions=0,
    )
    seeds = budget // 2
    buffer.add_species("electrons", "electron", momentum=np.zeros((3, seeds)), weight=1 / seeds)
    buffer.add_species("positrons", "positron")
    buffer.add_species("photons", "photon")

    qed = sfqed_buffer.attach(buffer, seed=seed)
    for name in CHARGES:
        qed.emission(name, photons="photons", min_energy=2)  # softer photons cannot make a pair
        qed.budget(name, max_particles=budget)
    qed.pair_creation("photons", electrons="electrons", positrons="positrons")
    qed.budget("photons", max_particles=3 * budget)

    record = []
    for step in range(round(end / DT)):
        time = step * DT
        qed.step(DT)
        for name, charge in CHARGES.items():
            buffer[name].momentum += charge * DT * field(time + DT / 2)[:, None]
        particles = sum(len(buffer[name]) for name in (*CHARGES, "photons"))
        record.append((time + DT, buffer["positrons"].weight.sum(), particles))
    return dict(zip(("time", "pairs", "particles"), np.transpose(record), strict=True))


def growth_rate(history: dict[str, np.ndarray], start: float, end: float) -> float:
    """Of the number of leptons, in units of ω."""
    fitted = (history["time"] >= start) & (history["time"] <= end)
    return np.polyfit(history["time"][fitted], np.log(1 + 2 * history["pairs"][fitted]), 1)[0]


def main() -> None:
    history = run(end=80, budget=10_000)
    time, leptons, rate = history["time"], 1 + 2 * history["pairs"], growth_rate(history, 5, 80)
    print(f"growth rate {rate:.4f} ω, by a factor of {leptons[-1]:.2g} in all")
    print(f"at most {history['particles'].max():.0f} macroparticles")

    figure = Figure(figsize=(5.2, 3.5), layout="constrained")
    axes = figure.add_subplot(yscale="log", xlabel=r"$\omega t$", ylabel="number", xlim=(0, 80))
    axes.plot(
        time, leptons, color="#0072B2", label=rf"leptons per seed: $\Gamma = {rate:.3f}\,\omega$"
    )
    axes.plot(time, history["particles"], color="#D55E00", linewidth=0.8, label="macroparticles")
    axes.set_title(rf"Rotating electric field, $a_0$ = {A0:g}, $\lambda$ = 1 µm", fontsize=10)
    axes.legend(frameon=False)
    figure.savefig("cascade.png", dpi=200)


if __name__ == "__main__":
    main()
