# Defines the target hdf5_libraries, if there is an HDF5 that works. CMake takes the one whose h5cc comes first on the
# PATH. That may be a parallel HDF5 whose MPI is missing, or one of conda's, so the system's serial HDF5 stands by.
include(${CMAKE_CURRENT_LIST_DIR}/probe.cmake)

probe(HDF5 hdf5_works)
if(hdf5_works)
  find_package(HDF5 QUIET COMPONENTS C HL)
  add_library(hdf5_libraries INTERFACE)
  target_link_libraries(hdf5_libraries INTERFACE hdf5::hdf5_hl hdf5::hdf5)
elseif(PKG_CONFIG_FOUND)
  pkg_check_modules(SERIAL_HDF5 QUIET IMPORTED_TARGET hdf5-serial)
  find_library(SERIAL_HDF5_HL NAMES hdf5_hl hdf5_serial_hl HINTS ${SERIAL_HDF5_LIBRARY_DIRS})
  if(SERIAL_HDF5_FOUND AND SERIAL_HDF5_HL)
    add_library(hdf5_libraries INTERFACE)
    target_link_libraries(hdf5_libraries INTERFACE ${SERIAL_HDF5_HL} PkgConfig::SERIAL_HDF5)
    give_notice(HDF5 "The HDF5 that CMake found first does not work, so this build uses the system's serial HDF5, \
which is all that it needs. To use the other, mend it (a parallel HDF5 needs its MPI's headers) or set HDF5_ROOT.")
  endif()
endif()
