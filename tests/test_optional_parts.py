"""No other software stops a first build, and a GPU without a toolkit gets one."""

import json
import os
import re
import shutil
import subprocess

import pytest
from support import ROOT

pytestmark = pytest.mark.usefixtures("plain_build")
needs_nvcc = pytest.mark.skipif(not shutil.which("nvcc"), reason="there is no nvcc")


@pytest.fixture
def fake(tmp_path, monkeypatch):
    """Puts a shell script first on the PATH."""
    (tmp_path / "fakes/bin").mkdir(parents=True)
    monkeypatch.setenv("PATH", f"{tmp_path}/fakes/bin:{os.environ['PATH']}")

    def install(name, script):
        (tmp_path / "fakes/bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "fakes/bin" / name).chmod(0o755)

    return install


def configure(directory, *options):
    """What CMake says, and the build's rules."""
    command = ["cmake", "-S", ROOT, "-B", directory / "b", "-G", "Ninja", *options]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
    return process.stderr, (directory / "b/build.ninja").read_text()


@pytest.mark.parametrize("options", [[], ["-DSKBUILD=2"]], ids=["cmake", "pip"])
def test_an_mpi_without_its_headers_is_left_out(tmp_path, fake, options):
    """As Debian's openmpi-bin is without libopenmpi-dev: the wrapper names folders that do not exist."""
    fake("mpiexec", "exit 1")
    fake(
        "mpicc",
        'case "$*" in *showme:compile*) echo -I/missing/openmpi/include;; *showme:link*) echo -lm;; *) exit 1;; esac',
    )
    said, rules = configure(tmp_path, "-DMACHSTEM_CUDA=OFF", *options)
    assert re.search("leaves out MPI, because .*install libopenmpi-dev", said)
    assert "libmachstem_mpi" not in rules
    assert "only partly installed" in rules  # for the library to say, where pip has hidden the notice


@pytest.mark.parametrize("script", ["exit 1", 'echo "Cuda compilation tools, release 12.4, V12.4.131"'])
def test_a_broken_toolkit_is_left_out(tmp_path, fake, script):
    fake("nvcc", script)
    said, rules = configure(tmp_path, "-DMACHSTEM_MPI=OFF", f"-DCUDAToolkit_ROOT={tmp_path}/fakes")
    assert re.search("CPU only, because the CUDA toolkit did not work .*tools/demo", said)
    assert "libmachstem_cuda" not in rules


@needs_nvcc
def test_a_toolkit_without_a_cxx_compiler_is_left_out(tmp_path):
    said, rules = configure(tmp_path, "-DMACHSTEM_MPI=OFF", "-DCMAKE_CXX_COMPILER=/bin/false")
    assert "g++" in said
    assert "libmachstem_cuda" not in rules


@pytest.mark.skipif(not os.path.exists("/usr/include/hdf5/serial"), reason="this is not Debian's HDF5")
def test_a_parallel_hdf5_without_its_mpi_gives_way_to_the_serial_one(tmp_path, fake):
    root = tmp_path / "fakes"
    (root / "include").mkdir()
    (root / "include/hdf5.h").write_text("#include <an_mpi_that_is_missing.h>\n")
    (root / "include/hdf5_hl.h").write_text("")
    (root / "include/H5pubconf.h").write_text('#define H5_HAVE_PARALLEL 1\n#define H5_VERSION "1.10.8"\n')
    libraries = subprocess.run(
        ["pkg-config", "--libs", "hdf5-serial"], capture_output=True, text=True, check=True
    )
    fake(
        "h5cc", f'case "$*" in *-show*) echo cc -I{root}/include {libraries.stdout.strip()} -lhdf5_hl;; esac'
    )
    said, rules = configure(tmp_path, "-DMACHSTEM_MPI=OFF", "-DMACHSTEM_CUDA=OFF")
    assert "uses the system's serial HDF5" in said
    assert f"{root}/include" not in rules
    assert "/usr/include/hdf5/serial" in rules


@needs_nvcc
def test_without_a_local_gpu_the_module_has_code_for_the_common_ones(tmp_path, fake):
    fake("nvidia-smi", "exit 9")
    _, rules = configure(tmp_path, "-DMACHSTEM_MPI=OFF")
    assert "-code=compute_75,sm_75,sm_80,sm_86,sm_89,sm_90" in rules


def pretend_driver(fake, version):
    banner = f"| NVIDIA-SMI 580.65.06   Driver Version: 580.65.06   CUDA Version: {version}   |"
    fake("nvidia-smi", f'case "$*" in *compute_cap*) echo 8.6;; *) echo "{banner}";; esac')


def hide_toolkit(monkeypatch):
    folders = [folder for folder in os.environ["PATH"].split(":") if not os.path.exists(f"{folder}/nvcc")]
    if not shutil.which("cmake", path=":".join(folders)):
        pytest.skip("nvcc lies among the system's own programs")
    monkeypatch.setenv("PATH", ":".join(folders))
    monkeypatch.setenv("CUDA_HOME", "/missing")
    for name in ("CUDAToolkit_ROOT", "CUDA_PATH", "LIBRARY_PATH", "LD_LIBRARY_PATH"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def choose_toolkit(tmp_path, fake):
    """Runs that function of the scripts, with a pip that lays out an empty toolkit and notes what it was asked for."""
    for folder in ("tools", "cmake"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    library = "build/cuda/lib/python3/site-packages/nvidia/cu13/lib"
    fake(
        "pip",
        f'echo "$@" >>asked; [ -z "$OFFLINE" ] && mkdir -p {library} && touch {library}/libcudart.so.13',
    )
    fake("python3", 'mkdir -p "$3/bin" && cp fakes/bin/pip "$3/bin"')

    def run():
        script = '. tools/setup.sh; install_packages() { :; }; choose_toolkit || echo none; echo "${toolkit_options[@]}"'
        said = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=True,
        )
        return said.stdout, (tmp_path / "asked").read_text() if (tmp_path / "asked").exists() else ""

    return run


def test_a_driver_without_a_toolkit_gets_one_no_newer_than_itself(
    tmp_path, monkeypatch, fake, choose_toolkit
):
    hide_toolkit(monkeypatch)
    pretend_driver(fake, "13.1")
    said, asked = choose_toolkit()
    assert f"-DCUDAToolkit_ROOT={tmp_path}/build/cuda/toolkit" in said
    assert re.search(r"cuda-toolkit\[nvcc,.*cufft.*\]>=13,<13\.2$", asked)
    assert (tmp_path / "build/cuda/toolkit/lib/libcudart.so").exists()
    assert choose_toolkit()[1] == asked  # only once


@needs_nvcc
def test_a_toolkit_that_suits_the_driver_is_kept(fake, choose_toolkit):
    pretend_driver(fake, "99.0")
    said, asked = choose_toolkit()
    assert "-DCUDAToolkit_ROOT=" in said
    assert not asked


@pytest.mark.parametrize(
    ("driver", "offline", "cure"),
    [("12.4", "", "Update the driver"), ("13.0", "yes", "install a CUDA toolkit"), ("", "", "")],
)
def test_without_a_toolkit_to_be_had_the_scripts_go_on(
    monkeypatch, fake, choose_toolkit, driver, offline, cure
):
    hide_toolkit(monkeypatch)
    monkeypatch.setenv("OFFLINE", offline)
    pretend_driver(fake, driver)
    said, _ = choose_toolkit()
    assert cure in said
    assert said.split()[-1] == "none"


@pytest.mark.slow
def test_the_demo_builds_the_module_with_nvidias_packages(tmp_path, monkeypatch, fake):
    hide_toolkit(monkeypatch)
    real_driver = shutil.which("nvidia-smi")
    if not real_driver:
        pretend_driver(fake, "13.0")
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path / "source"], check=True)
    said = subprocess.run([tmp_path / "source/tools/demo"], capture_output=True, text=True, check=True).stderr
    build = tmp_path / "source/build"
    assert set(re.findall(r"(/\S+)/bin/nvcc -std", (build / "build.ninja").read_text())) == {
        f"{build}/cuda/toolkit"
    }
    linked = subprocess.run(
        ["readelf", "-d", build / "lib/libmachstem_cuda.so"], capture_output=True, text=True, check=True
    )
    assert f"{build}/cuda/" in linked.stdout
    summary = json.loads((build / "demo/summary.json").read_text())
    assert summary["precision"] == "mixed"
    assert (
        summary["backend"] == "cuda" if real_driver else "no NVIDIA driver" in said
    )  # the module has looked for one
