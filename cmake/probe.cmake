# probe(NAME RESULT) tells whether MPI, CUDA or HDF5 works, and leaves the details in probes/NAME.log. It asks another
# CMake process, because the find modules stop with a fatal error when a package is only half installed.
function(probe name result)
  set(directory ${PROJECT_BINARY_DIR}/probes/${name})
  get_cmake_property(variables VARIABLES)
  list(FILTER variables INCLUDE REGEX "^(${name}|CMAKE_(C|CXX)_(COMPILER|FLAGS)$|CMAKE_EXE_LINKER_FLAGS$|\
CMAKE_(PREFIX|IGNORE|IGNORE_PREFIX|INCLUDE|LIBRARY|PROGRAM)_PATH$|CMAKE_(TOOLCHAIN_FILE|MAKE_PROGRAM)$)")
  set(settings "")
  foreach(variable IN LISTS variables)
    string(APPEND settings "set(${variable} [==[${${variable}}]==] CACHE STRING \"\")\n")
  endforeach()
  file(REMOVE_RECURSE ${directory})
  file(WRITE ${directory}/settings.cmake "${settings}")
  execute_process(COMMAND ${CMAKE_COMMAND} -S ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/probe -B ${directory}
                          -G ${CMAKE_GENERATOR} -C ${directory}/settings.cmake -DPROBE=${name}
                  RESULT_VARIABLE status OUTPUT_FILE ${directory}.log ERROR_FILE ${directory}.log TIMEOUT 300)
  string(COMPARE EQUAL "${status}" 0 works)
  set(${result} ${works} PARENT_SCOPE)
endfunction()

function(give_notice name text)
  message(NOTICE "${text}\nThe details are in ${PROJECT_BINARY_DIR}/probes/${name}.log.")
endfunction()
