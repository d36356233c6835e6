# Finds the one dependency that PROBE names, and builds a small program with it. ../probe.cmake runs this project.
cmake_minimum_required(VERSION 3.22)
project(machstem_probe LANGUAGES C)

function(must_build source)
  file(WRITE ${PROJECT_BINARY_DIR}/trial.c "${source}\n")
  try_compile(built ${PROJECT_BINARY_DIR}/trial ${PROJECT_BINARY_DIR}/trial.c LINK_LIBRARIES ${ARGN}
              OUTPUT_VARIABLE output)
  if(NOT built)
    message(FATAL_ERROR "${output}")
  endif()
endfunction()

if(PROBE STREQUAL MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  must_build("#include <mpi.h>\nint main(void) { return MPI_Init(0, 0); }" MPI::MPI_C)
elseif(PROBE STREQUAL HDF5)
  find_package(HDF5 REQUIRED COMPONENTS C HL)
  must_build("#include <hdf5.h>\n#include <hdf5_hl.h>\nint main(void) { return H5open() + H5DSis_scale(0); }"
             hdf5::hdf5_hl hdf5::hdf5)
else()
  enable_language(CXX)
  find_package(CUDAToolkit 11.8 REQUIRED)
  file(WRITE ${PROJECT_BINARY_DIR}/trial.cu
       "#include <cufft.h>\n#include <cusparse.h>\n#include <nvtx3/nvToolsExt.h>\n__global__ void trial() {}\n")
  execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} -std=c++17 -ccbin ${CMAKE_CXX_COMPILER} -arch=sm_75 -c trial.cu
                  WORKING_DIRECTORY ${PROJECT_BINARY_DIR} COMMAND_ERROR_IS_FATAL ANY)
  must_build("#include <cuda_runtime_api.h>\nint main(void) { return cudaSetDevice(0); }" CUDA::cudart_static stdc++)
endif()
