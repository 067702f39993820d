"""The script in the manual."""

import re
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "warpx.md"


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_script_makes_photons_and_pairs(script, tmp_path, ranks):
    (code,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    (tmp_path / "manual.py").write_text(code)
    printed = script("manual.py", ranks=ranks)
    assert int(re.search(r"emission_events=(\d+)", printed)[1]) > 4096
    assert int(re.search(r"pair_events=(\d+)", printed)[1]) > 0
