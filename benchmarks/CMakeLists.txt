# The tests take a sample of these problems.
add_library(topopt_deflate_trials STATIC audit.cpp generated_problem.cpp limit_trials.cpp rule_trials.cpp)
topopt_deflate_configure(topopt_deflate_trials)
target_include_directories(topopt_deflate_trials PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(topopt_deflate_trials PUBLIC topopt_deflate::topopt)

foreach(name IN ITEMS limits multigrid quality speed wide)
  add_executable(${name} ${name}.cpp)
  topopt_deflate_configure(${name})
  target_link_libraries(${name} PRIVATE topopt_deflate_io topopt_deflate_trials)
endforeach()
add_dependencies(speed topopt-deflate)
target_compile_definitions(speed PRIVATE TOPOPT_DEFLATE_COMMAND="$<TARGET_FILE:topopt-deflate>"
                                         TOPOPT_DEFLATE_DATA="${PROJECT_SOURCE_DIR}/data")
if(TOPOPT_DEFLATE_MPI)
  add_dependencies(speed topopt-deflate-mpi)
  target_compile_definitions(speed PRIVATE TOPOPT_DEFLATE_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()
