find_package(GTest REQUIRED)

add_executable(mpi_test main.cpp petsc_solver_test.cpp seam_test.cpp)
topopt_deflate_test_program(mpi_test)
target_link_libraries(mpi_test PRIVATE topopt_deflate_mpi_processes GTest::gmock)

# Lets Open MPI run as root and on fewer cores than ranks, and keeps it to this machine's memory and loopback.
set(mpi_environment
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_pml=ob1
  OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none
  OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_plm=isolated
  OPENBLAS_NUM_THREADS=1)

foreach(ranks 1 2 3 4)
  add_test(NAME mpi_on_${ranks}_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:mpi_test>)
  set_tests_properties(mpi_on_${ranks}_ranks PROPERTIES ENVIRONMENT "${mpi_environment}" PROCESSORS ${ranks} TIMEOUT 300)
endforeach()

add_executable(mpi_command_test command_test.cpp ../support/workspace.cpp)
topopt_deflate_test_program(mpi_command_test)
target_compile_definitions(mpi_command_test PRIVATE TOPOPT_DEFLATE_MPIEXEC="${MPIEXEC_EXECUTABLE}")
target_link_libraries(mpi_command_test PRIVATE GTest::gmock_main)
add_dependencies(mpi_command_test topopt-deflate topopt-deflate-mpi)
add_test(NAME mpi_command COMMAND mpi_command_test)
set_tests_properties(mpi_command PROPERTIES ENVIRONMENT "${mpi_environment}" PROCESSORS 2 TIMEOUT 600)
