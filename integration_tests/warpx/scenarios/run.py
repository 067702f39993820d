"""Runs the scenario that is named on the command line, and keeps each rank's result."""

import importlib
import pickle
import sys
from pathlib import Path

from pywarpx import libwarpx

module, function = sys.argv[1].split(".")
options = pickle.loads(Path("options.pickle").read_bytes())
result = getattr(importlib.import_module(module), function)(**options)
rank = libwarpx.amr.ParallelDescriptor.MyProc() if libwarpx.initialized else 0
Path(f"{rank}.pickle").write_bytes(pickle.dumps(result))
