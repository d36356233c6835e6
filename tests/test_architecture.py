"""The layers that docs/architecture.md describes."""

import graphlib
import re
from collections import defaultdict

import pytest
from support import ROOT

pytestmark = pytest.mark.usefixtures("plain_build")


def code_in(*folders):
    """The text of each C and CUDA file, without its comments."""
    return {
        path.relative_to(ROOT): re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
        for folder in folders
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".c", ".h", ".cu", ".cuh")
    }


def includes(text):
    return re.findall(r'#include "((?:host|kernels)/[^"]+)"', text)


def test_no_includes_go_round_in_a_circle():
    files, folders = {}, defaultdict(set)
    for path, text in code_in("host", "kernels").items():
        files[str(path)] = includes(text)
        folders[str(path.parent)] |= {name.rsplit("/", 1)[0] for name in includes(text)} - {str(path.parent)}
    assert len(list(graphlib.TopologicalSorter(files).static_order())) == len(files) > 300
    assert len(list(graphlib.TopologicalSorter(folders).static_order())) == len(folders)
    assert not any(used.startswith("host") for name in folders if "kernels" in name for used in folders[name])


def test_each_solver_is_known_only_to_its_own_folder_and_the_table():
    for path, text in code_in("host").items():
        for name in includes(text):
            assert not name.startswith("host/solvers/") or name.startswith(f"{path.parent}/"), path
        if re.search(r"\b(explicit|maxwell|spectral|volume)_(methods|ensemble)\b", text):
            assert path.parts[1] == "solvers" or str(path) == "host/dispatch/solvers.c"


def test_only_the_choice_of_a_back_end_names_one():
    naming = [str(path) for path, text in code_in("host").items() if re.search(r"\bcpu_backend\b", text)]
    assert naming == ["host/dispatch/backends.c"]


def test_the_explicit_engine_names_no_equation():
    folders = ["host/solvers/explicit", "host/stepping", "host/run", "kernels/cpu", "kernels/cuda"]
    for path, text in code_in(*folders, "kernels/math/explicit", "kernels/math/faces").items():
        named = re.search(r"(?i)euler|gamma|pressure|density|scalar_law|->scalar\b", text)
        assert not named or path.name.startswith("hllc"), path  # that scheme is for a gas alone


def test_the_manual_names_every_folder_and_only_what_exists():
    page = (ROOT / "docs/architecture.md").read_text()
    for name in re.findall(r"`((?:host|kernels|tests|tools)/[\w/.]*)`", page):
        assert (ROOT / name).exists() or "shallow_water" in name, name
    for path in code_in("host"):
        assert f"`host/{path.parts[1]}/`" in page
