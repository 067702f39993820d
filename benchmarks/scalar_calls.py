"""Times one call of each function of the paper's interface, beside SFQEDtoolkit's."""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from peer import LIBRARY_VARIABLE


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=100)
    repeats = parser.parse_args().repeats
    config = (sys.executable, "-m", "sfqed_cli", "config")
    libraries = [output_of(*config, "--library")]
    if peer := os.environ.get(LIBRARY_VARIABLE):
        libraries.append(peer)
    else:
        print(f"SFQEDtoolkit is skipped: {LIBRARY_VARIABLE} does not name its shared library.")
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "scalar_calls"), Path(__file__).with_suffix(".cpp")
        flags = shlex.split(output_of(*config, "--cflags"))
        output_of("c++", "-std=c++17", "-O2", *flags, source, "-o", program, "-ldl")
        lines = output_of(program, str(repeats), *libraries).splitlines()
    print(f"{'ns a call':46}{'ours':>8}" + (f"{'toolkit':>9}{'speed-up':>9}" if peer else ""))
    for name, *times in map(str.split, lines):
        ours, theirs = float(times[0]), float(times[-1])
        print(f"{name:46}{ours:8.2f}" + (f"{theirs:9.2f}{theirs / ours:9.2f}" if peer else ""))


if __name__ == "__main__":
    main()
