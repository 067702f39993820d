"""Records fields and the kicks of WarpX's push, for the gather's test where there is no WarpX."""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).absolute().parent
CASES = {
    "3d_cubic": {"dims": 3, "order": 3},
    "3d_quadratic_momentum": {
        "dims": 3,
        "order": 2,
        "warpx_field_gathering_algo": "momentum-conserving",
    },
    "3d_linear_boosted": {
        "dims": 3,
        "order": 1,
        "external": True,
        "window": True,
        "gamma_boost": 2.5,
    },
    "2d_quartic": {"dims": 2, "order": 4},
    "2d_cubic_collocated": {"dims": 2, "order": 3, "warpx_grid_type": "collocated"},
    "2d_quadratic_direct": {
        "dims": 2,
        "order": 2,
        "warpx_current_deposition_algo": "direct",
        "external": True,
    },
    "1d_cubic_boosted": {
        "dims": 1,
        "order": 3,
        "external": True,
        "window": True,
        "gamma_boost": 2.5,
    },
}


def record(options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "options.pickle").write_bytes(pickle.dumps(options))
        command = [sys.executable, HERE / "scenarios" / "run.py", "push.forces"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        run = pickle.loads(Path(folder, "0.pickle").read_bytes())
    before, after, grid = run["before"], run["after"], run["before"]["grid"]
    _, then, now = np.intersect1d(before["id"], after["id"], return_indices=True)
    position = np.array([before[axis][then] for axis in "xyz" if axis in before])
    cells = (position.T - grid["origin"]) / grid["spacing"]
    chosen = np.flatnonzero(np.all((cells > 2) & (cells < 6), axis=1))[:40]
    return {
        "inputs": "\n".join(run["inputs"]),
        "position": position[:, chosen],
        "p_before": before["p"][:, then[chosen]],
        "p_after": after["p"][:, now[chosen]],
        **{name: before[name] for name in ("time", "dt")},
        **{name: grid[name] for name in ("nodal", "origin", "spacing")},
        **{f"field_{row}": array for row, array in enumerate(grid["arrays"])},
    }


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        path = HERE.parents[1] / "tests" / "sfqed_warpx" / "recorded" / f"{name}.npz"
        np.savez_compressed(path, **record(CASES[name]))
