import pytest

from sfqed_cli import main


@pytest.fixture(scope="session")
def default_tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    assert main(["tables", "smilei", "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def write_small():
    """Runs the command with coarse tables, and returns its exit status."""

    def write(folder, *options):
        sizes = ["--emission-rate-size=32", "--pair-rate-size=256"]
        sizes += ["--photon-energy-size", "8", "24", "--pair-energy-size", "12", "16"]
        return main(["tables", "smilei", "--out", str(folder), *sizes, *options])

    return write
