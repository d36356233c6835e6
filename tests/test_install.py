"""Installations, used away from the source."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT


def shell(command, directory, **environment):
    clean = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MACHSTEM_LIBRARY")
    }
    process = subprocess.run(
        command,
        shell=True,
        cwd=directory,
        env=clean | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def assert_runs_double_mach(program, directory):
    assert "Done" in shell(f"'{program}' run double-mach --set grid.cells=[48,12] --force", directory)
    assert (directory / "double-mach/final.png").stat().st_size > 1000


def test_a_moved_installation_runs_and_links(machstem, plain_build, tmp_path):
    shell(f"cmake --install '{machstem.build}' --prefix first && mv first prefix", tmp_path)
    assert_runs_double_mach("prefix/bin/machstem", tmp_path)
    assert str(ROOT) not in shell(
        "ldd prefix/bin/machstem; readelf -d prefix/lib/*.so; cat prefix/lib/cmake/*/*", tmp_path
    ).replace(str(tmp_path), "")
    examples = "prefix/share/doc/machstem/examples"
    by_cmake = f"cmake -S {examples} -B b -DCMAKE_PREFIX_PATH=$PWD/prefix && cmake --build b && b/shock_speed"
    by_hand = f"cc {examples}/shock_speed.c $(pkg-config --cflags --libs machstem) && ./a.out"
    for command in (by_cmake, by_hand):
        assert "moves at 1.75" in shell(
            command, tmp_path, PKG_CONFIG_PATH=str(tmp_path / "prefix/lib/pkgconfig")
        )


def test_the_library_is_versioned_and_exports_its_header_alone(machstem, plain_build):
    listed = shell("nm -D --defined-only -j lib/libmachstem.so", machstem.build).split()
    exported = [name.split("@")[0] for name in listed if not name.startswith("MACHSTEM_")]
    assert set(exported) == set(
        re.findall(r"MS_API [^(]*?(ms_\w+)\(", (ROOT / "include/machstem.h").read_text())
    )
    assert "[libmachstem.so.0]" in shell("readelf -d lib/libmachstem.so", machstem.build)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="this is not Debian")
def test_the_debian_package(machstem, plain_build, tmp_path):
    shell(
        f"cpack --config '{machstem.build}/CPackConfig.cmake' -B . && dpkg -x machstem_*.deb root", tmp_path
    )
    assert "libhdf5" in shell("dpkg -f machstem_*.deb Depends", tmp_path)
    assert_runs_double_mach("root/usr/bin/machstem", tmp_path)


def test_missing_libraries_are_named_at_once(plain_build, tmp_path):
    complaint = shell(
        f"! cmake -S '{ROOT}' -B b 2>&1", tmp_path, PKG_CONFIG_LIBDIR="nowhere", PKG_CONFIG_PATH=""
    )
    assert "apt-get install libyaml-dev libcairo2-dev libgsl-dev" in complaint


@pytest.mark.slow
@pytest.mark.parametrize("source", ["git+file://$PWD/source", "dist/*.whl"])
def test_pip(plain_build, tmp_path, source):
    """The wheel is made from the source distribution."""
    shell(f"git clone -q '{ROOT}' source && '{sys.executable}' -m venv venv", tmp_path)
    if "whl" in source:
        shell("venv/bin/pip -q install build && venv/bin/python -m build -o dist source", tmp_path)
    shell(
        f"venv/bin/pip -q install {source} && cp source/examples/gamma_sweep.py . && rm -rf source", tmp_path
    )
    assert_runs_double_mach("venv/bin/machstem", tmp_path)
    assert "0.927" in shell("venv/bin/python gamma_sweep.py", tmp_path)
