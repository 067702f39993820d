"""A Smilei namelist: a beam in a constant magnetic field, as `host.py` describes it in run.json."""

# ruff: noqa: F821 (Smilei defines the blocks)

import json
from pathlib import Path

run = json.loads(Path("run.json").read_text())

Main(
    geometry="1Dcartesian",
    number_of_cells=[64],
    grid_length=[run["length"]],
    number_of_patches=[8],
    timestep=run["dt"],
    simulation_time=(run["steps"] + 0.5) * run["dt"],
    time_fields_frozen=2 * (run["steps"] + 1) * run["dt"],
    solve_poisson=False,
    reference_angular_frequency_SI=run["omega_r"],
    random_seed=run["seed"],
    print_every=run["steps"],
    print_expected_disk_usage=False,
)
ExternalField(field="Bx", profile=run["field"])

beam = {"position_initialization": "beam.h5/beam", "momentum_initialization": "beam.h5/beam"}
empty = {
    "position_initialization": "regular",
    "momentum_initialization": "cold",
    "particles_per_cell": 0,
    "number_density": 0,
}

if run["process"] == "decay":
    Species(name="electrons", mass=1, charge=-1, **empty)
    Species(name="positrons", mass=1, charge=1, **empty)
    decay = {"multiphoton_Breit_Wheeler": ["electrons", "positrons"]}
    Species(name="photons", mass=0, charge=0, pusher="norm", **decay, **beam)
elif run["process"] == "emission":
    # Only a step's first photon is kept. No recoil has touched it, so quadrature predicts it.
    emission = {
        "radiation_model": "Monte-Carlo",
        "radiation_photon_species": "photons",
        "radiation_photon_gamma_threshold": 0,
        "radiation_max_emissions": 1,
    }
    Species(name="electrons", mass=1, charge=-1, **emission, **beam)
    Species(name="photons", mass=0, charge=0, pusher="norm", **empty)
else:
    Species(name="electrons", mass=1, charge=-1, radiation_model="Niel", **beam)

if run["dump_every"]:
    Checkpoints(dump_step=run["dump_every"], exit_after_dump=False)
