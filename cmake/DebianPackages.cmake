# `cpack -G DEB` makes a package of each installed component, so that the command needs neither headers nor PETSc.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME topopt-deflate)
# Whoever builds a package maintains it. They are named as Debian's own tools name them.
if(NOT CPACK_PACKAGE_CONTACT)
  execute_process(COMMAND id -un OUTPUT_VARIABLE login OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_host_system_information(RESULT host QUERY HOSTNAME)
  set(maintainer_name "${login}")
  set(maintainer_address "${login}@${host}")
  if(NOT "$ENV{DEBFULLNAME}" STREQUAL "")
    set(maintainer_name "$ENV{DEBFULLNAME}")
  endif()
  if(NOT "$ENV{DEBEMAIL}" STREQUAL "")
    set(maintainer_address "$ENV{DEBEMAIL}")
  endif()
  set(CPACK_PACKAGE_CONTACT "${maintainer_name} <${maintainer_address}>")
endif()
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "topology optimizer that finds many distinct designs")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/packaging/debian_layout.cmake)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_COMMAND_PACKAGE_NAME topopt-deflate)
set(CPACK_DEBIAN_COMMAND_PACKAGE_DEPENDS fonts-dejavu-core)  # the pictures' labels
set(CPACK_DEBIAN_COMMAND_PACKAGE_SUGGESTS paraview)
set(CPACK_DEBIAN_COMMAND_DESCRIPTION
    "It finds a set of visibly different, nearly equally stiff designs, each a\nlocal optimum, on 2D and 3D grids, meshes and trusses.")

set(CPACK_DEBIAN_MPI_PACKAGE_NAME topopt-deflate-mpi)
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "topopt-deflate (= ${PROJECT_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_MPI_DESCRIPTION "This package has the program for several processes, which uses PETSc.")

if(TOPOPT_DEFLATE_PYTHON)
  # The module is compiled for one minor version of Python.
  get_property(python_version TARGET topopt_deflate_python PROPERTY PYTHON_MINOR_VERSION)
  math(EXPR next_version "${python_version} + 1")
  set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-topopt-deflate)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
  set(CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS
      "python3 (>= 3.${python_version}), python3 (<< 3.${next_version}), python3-numpy, fonts-dejavu-core")
  set(CPACK_DEBIAN_PYTHON_DESCRIPTION "This package has the Python module topopt_deflate.")
endif()

# The libraries are static, so a program that uses them links what they link.
set(linked libhwy-dev)
if(TOPOPT_DEFLATE_TOPOLOGY)
  list(APPEND linked libsuitesparse-dev libopenblas-pthread-dev)
endif()
if(ipopt IN_LIST other_optimizers)
  list(APPEND linked coinor-libipopt-dev)
endif()
if(nlopt IN_LIST other_optimizers)
  list(APPEND linked libnlopt-dev)
endif()
list(JOIN linked ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libtopopt-deflate-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "This package has the C++ libraries, their CMake package and the examples.")

set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
