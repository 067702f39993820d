"""The fitter on a cluster's executor."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

SCRIPT = """
import math
from mpi4py import MPI
from mpi4py.futures import MPIPoolExecutor
from sfqed_coefficients import fit

def function(x, y):
    with open(f"rank{MPI.COMM_WORLD.rank}", "w"):
        return math.gamma(x + y)

if __name__ == "__main__":
    with MPIPoolExecutor() as executor:
        print(fit(function, [(1, 3), (0, 1)], 1e-8, executor=executor)(2.2, 0.8))
"""


@pytest.mark.skipif(not (find_spec("mpi4py") and shutil.which("mpiexec")), reason="needs mpi4py")
def test_fit_runs_on_mpi4py_futures(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = ["mpiexec", "-n", "3", sys.executable, "-m", "mpi4py.futures", "script.py"]
    # An MPI that λPIC started in this process adds variables that os.environ does not hold.
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ, timeout=300)
    assert float(printed) == pytest.approx(2, rel=1e-8)
    assert (tmp_path / "rank1").exists() and (tmp_path / "rank2").exists()
