# Chooses the CUDA toolkit for demo and test. setup.sh sources it.

# The newest version of CUDA that the NVIDIA driver supports, such as 13.0. Nothing if there is no driver.
driver_cuda_version() {
    { nvidia-smi 2>/dev/null || true; } | sed -n 's/.*CUDA[A-Z ]* Version: *\([0-9]*\.[0-9]*\).*/\1/p' | head -n 1
}

# toolkit_works ROOT DRIVER_VERSION: a toolkit works with any driver of its own major version, or of a later one.
toolkit_works() {
    local major
    major=$({ "$1/bin/nvcc" --version 2>/dev/null || true; } | sed -n 's/.*release \([0-9]*\)\..*/\1/p')
    rm -rf build/probes/toolkit
    [ -n "$major" ] && [ "$major" -le "${2%.*}" ] &&
        cmake -S cmake/probe -B build/probes/toolkit -G Ninja -DPROBE=CUDA "-DCUDAToolkit_ROOT=$1" >/dev/null 2>&1
}

# fetch_toolkit DRIVER_VERSION: installs NVIDIA's packages from PyPI into build/cuda, with build/cuda/toolkit as
# their root. They are no newer than the driver, which can then compile their PTX too.
fetch_toolkit() {
    local wanted="cuda-toolkit[nvcc,cudart,cccl,crt,nvvm,cufft,cusparse,cusolver,nvtx,nvjitlink]"
    wanted+=">=13,<${1%.*}.$((${1#*.} + 1))"
    [ "$(cat build/cuda/requirement 2>/dev/null)" != "$wanted" ] || return 0
    echo "Installing NVIDIA's compiler and libraries from PyPI into build/cuda (about 2 GB)"
    rm -rf build/cuda
    (install_packages python3 python3-venv) && python3 -m venv build/cuda &&
        build/cuda/bin/pip install --quiet --disable-pip-version-check "$wanted" &&
        ln -sr build/cuda/lib/python*/site-packages/nvidia/cu[0-9][0-9] build/cuda/toolkit &&
        ln -sr build/cuda/toolkit/lib/libcudart.so.* build/cuda/toolkit/lib/libcudart.so && # CMake looks for it
        echo "$wanted" >build/cuda/requirement
}

# Sets the array toolkit_options, for CMake. Fails unless there is a driver, and a toolkit that suits it.
choose_toolkit() {
    local driver nvcc root
    toolkit_options=()
    driver=$(driver_cuda_version)
    [ -n "$driver" ] || return 1
    nvcc=$(command -v nvcc || echo "${CUDA_HOME:-/usr/local/cuda}/bin/nvcc")
    root=${CUDAToolkit_ROOT:-$(dirname "$(dirname "$(realpath -m "$nvcc")")")}
    if ! toolkit_works "$root" "$driver"; then
        root=$PWD/build/cuda/toolkit
        if [ "${driver%.*}" -lt 13 ]; then
            echo "The GPU is left out: its driver supports CUDA $driver, and PyPI has nvcc only from CUDA 13 on."
            echo "Update the driver to version 580 or later, or install a toolkit from 11.8 to $driver"
            echo "(on Debian or Ubuntu, nvidia-cuda-toolkit), and run this again."
            return 1
        elif ! fetch_toolkit "$driver"; then
            echo "The GPU is left out, because NVIDIA's packages could not be installed from PyPI."
            echo "Mend what is reported above, or install a CUDA toolkit up to $driver, and run this again."
            return 1
        fi
    fi
    PATH="$root/bin:$PATH"
    toolkit_options=(-U 'CUDA*' "-DCUDAToolkit_ROOT=$root") # CMake would keep the toolkit that it found before
}
