import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import sfqed_cli
import sfqed_core
from sfqed_cli import main
from sfqed_core import _kernels
from sfqed_smilei._shim import link_flags

EXAMPLE = Path(__file__).parents[2] / "examples/c/emit.c"


@pytest.fixture
def config(capsys):
    def printed(*options):
        assert main(["config", *options]) == 0
        return capsys.readouterr().out.removesuffix("\n")

    return printed


@pytest.fixture
def site(tmp_path):
    """The packages as a wheel installs them, in a folder with an awkward name."""
    folder = tmp_path / "Ada's codes, new"
    for module in (sfqed_cli, sfqed_core, _kernels):
        source = Path(module.__file__).parent
        shutil.copytree(source, folder / source.name, dirs_exist_ok=True)
    return folder


def shell(script, site):
    # -S keeps an editable install from redirecting the imports.
    command = f'sfqed() {{ {shlex.quote(sys.executable)} -S -m sfqed_cli "$@"; }}\n{script}'
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    return subprocess.run(
        ["sh", "-ec", command],
        cwd=site.parent,
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
    )


def test_the_paths_exist(config):
    assert Path(config("--library")).is_file()
    assert (Path(config("--cmake-dir")) / "sfqedConfig.cmake").is_file()
    modules = Path(config("--fortran-source")).read_text().splitlines()
    assert {"module sfqed", "module SFQEDtoolkit_Interface"} <= set(modules)


def test_options_combine_in_the_order_asked(config):
    cflags, libs, library = config("--cflags"), config("--libs"), shlex.quote(config("--library"))
    assert config("--cflags", "--libs") == f"{cflags} {libs}"
    assert config("--libs", "--library", "--cflags") == f"{libs} {library} {cflags}"


def test_smilei_flags(config):
    assert shlex.split(config("--smilei-ldflags")) == link_flags()


def test_no_option_shows_the_help(capsys):
    assert main(["config"]) == 2
    assert "--cflags" in capsys.readouterr().err


def test_flags_work_in_a_folder_with_an_awkward_name(site):
    shutil.copy(EXAMPLE, site.parent)
    result = shell(
        'eval "cc emit.c $(sfqed config --cflags --libs) -lm"; sfqed config --library; ./a.out',
        site,
    )
    assert result.returncode == 0, result.stderr
    library, photons, *_ = result.stdout.splitlines()
    assert Path(library).is_relative_to(site)
    assert photons.startswith("photons: ")


def test_a_missing_library_is_named(site):
    shutil.rmtree(site / "sfqed_core/native")
    result = shell("sfqed config --libs", site)
    assert (result.returncode, result.stdout) == (1, "")
    assert "is missing: reinstall sfqed" in result.stderr
