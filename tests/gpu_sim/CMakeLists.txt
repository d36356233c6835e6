# The unchanged sources of kernels/cuda/, built by the host compiler into a module that is never installed.
# In the sanitized build it is libgpu_sim.so. Otherwise it is libgpu_trace.so, whose kernels report each access to
# accesses.cpp; the compiler cannot instrument one module in both ways.
if(MACHSTEM_SANITIZE)
  set(module gpu_sim)
else()
  set(module gpu_trace)
  set(tracing -fsanitize=thread -O1)
endif()
find_library(BOOST_CONTEXT boost_context REQUIRED)

add_library(simulator_flags INTERFACE)
target_include_directories(simulator_flags SYSTEM INTERFACE ${CUDAToolkit_INCLUDE_DIRS})
target_compile_features(simulator_flags INTERFACE cxx_std_17)
target_compile_options(simulator_flags INTERFACE -include ${CMAKE_CURRENT_SOURCE_DIR}/device.h -fvisibility=hidden
                       -fno-strict-aliasing)

# The simulator's own bookkeeping runs for every thread, and is too slow with the sanitizers in it.
add_library(simulator STATIC accesses.cpp blocks.cpp costs.cpp launch.cpp memory.cpp runtime.cpp streams.cpp)
target_link_libraries(simulator PUBLIC host_flags simulator_flags ${BOOST_CONTEXT} ${CMAKE_DL_LIBS})
if(MACHSTEM_SANITIZE)
  set_source_files_properties(accesses.cpp blocks.cpp PROPERTIES COMPILE_OPTIONS
                              "-O2;-fno-sanitize=all;-D__SANITIZE_ADDRESS__")
endif()

add_executable(gpu_mistakes mistakes.cpp)
target_compile_options(gpu_mistakes PRIVATE ${tracing})
target_link_libraries(gpu_mistakes PRIVATE simulator)

add_library(gpu_sim MODULE cufft.cpp cusolver.cpp cusparse.cpp)
target_link_libraries(gpu_sim PRIVATE simulator fftw PkgConfig::LAPACK)
set_target_properties(gpu_sim PROPERTIES OUTPUT_NAME ${module})

# The module runs only where it is built, and a fused multiply-add in software would take most of its time.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native can_build_natively)

function(add_simulated_object source name)
  add_library(simulated_${name} OBJECT ${source})
  set_source_files_properties(${source} PROPERTIES LANGUAGE CXX)
  target_compile_definitions(simulated_${name} PRIVATE ${ARGN}
                             SIMULATED_LIBRARY="${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/lib${module}.so")
  target_compile_options(simulated_${name} PRIVATE -Wdouble-promotion $<$<BOOL:${can_build_natively}>:-march=native>
                         ${tracing} "SHELL:-include ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/functions.h")
  target_link_libraries(simulated_${name} PRIVATE host_flags kernel_flags simulator_flags)
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -O1) # more would take longer than it saves
  target_link_libraries(gpu_sim PRIVATE simulated_${name})
endfunction()
for_each_cuda_source(add_simulated_object)
