find_package(GTest REQUIRED)
find_package(PNG REQUIRED)
include(GoogleTest)

# The limit only ends a test that hangs. Sanitized or unoptimized code is many times slower.
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(test_timeout 3600)
else()
  set(test_timeout 600)
endif()

# The files of a test program are compiled as one, since parsing GoogleTest takes most of the time of each.
function(topopt_deflate_test_program target)
  topopt_deflate_configure(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TOPOPT_DEFLATE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE TOPOPT_DEFLATE_BUILD_DIR="${PROJECT_BINARY_DIR}"
                             TOPOPT_DEFLATE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endfunction()

function(topopt_deflate_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;LIBRARIES")
  add_executable(${name}_test ${test_SOURCES})
  topopt_deflate_test_program(${name}_test)
  target_link_libraries(${name}_test PRIVATE ${test_LIBRARIES} GTest::gmock_main hwy::hwy)
  gtest_discover_tests(${name}_test DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT ${test_timeout})
endfunction()

topopt_deflate_test(deflation LIBRARIES topopt_deflate::deflation SOURCES
  deflation/deflation_test.cpp
  deflation/distance_test.cpp
  deflation/log_barrier_test.cpp
  deflation/mma_test.cpp
  deflation/optimizers_test.cpp
  deflation/search_test.cpp)

topopt_deflate_test(fem LIBRARIES topopt_deflate::topopt SOURCES
  fem/criteria_test.cpp
  fem/element_test.cpp
  fem/factor_reuse_test.cpp
  fem/heat_test.cpp
  fem/iterative_test.cpp
  fem/mesh_test.cpp
  fem/multigrid_test.cpp
  fem/real_loads_test.cpp
  fem/solver_test.cpp)

topopt_deflate_test(topopt LIBRARIES topopt_deflate_trials SOURCES
  topopt/blemishes_test.cpp
  topopt/chain_test.cpp
  topopt/coarse_solver_test.cpp
  topopt/figures_test.cpp
  topopt/formulation_test.cpp
  topopt/half_solver_test.cpp
  topopt/limits_test.cpp
  topopt/min_member_test.cpp
  topopt/mesh_chain_test.cpp
  topopt/part_test.cpp
  topopt/physics_test.cpp
  topopt/problem_test.cpp
  topopt/real_loads_test.cpp
  topopt/rules_test.cpp
  topopt/search_test.cpp
  topopt/selection_test.cpp
  topopt/soundness_test.cpp
  topopt/space_test.cpp)

add_library(test_support STATIC support/browser.cpp support/workspace.cpp)
topopt_deflate_test_program(test_support)
target_link_libraries(test_support PUBLIC topopt_deflate_io PNG::PNG GTest::gmock)

# Tests that run the command.
function(topopt_deflate_command_test name)
  topopt_deflate_test(${name} LIBRARIES test_support SOURCES ${ARGN})
  add_dependencies(${name}_test topopt-deflate)
endfunction()

topopt_deflate_command_test(command
  command/advice_test.cpp
  command/choosing_test.cpp
  command/evaluate_test.cpp
  command/figures_test.cpp
  command/gallery_test.cpp
  command/limits_test.cpp
  command/machine_test.cpp
  command/mesh_run_test.cpp
  command/paper_test.cpp
  command/progress_test.cpp
  command/rules_test.cpp
  command/together_test.cpp
  command/truss_tags_test.cpp
  command/usage_test.cpp)

topopt_deflate_command_test(decks
  decks/heat_test.cpp
  decks/inp_test.cpp
  decks/links_test.cpp
  decks/steps_test.cpp)

topopt_deflate_command_test(export
  export/calculix_test.cpp
  export/drawings_test.cpp
  export/export_test.cpp
  export/load_paths_test.cpp
  export/random_parts_test.cpp
  export/ruled_parts_test.cpp
  export/smoothness_test.cpp
  export/solids_test.cpp)

topopt_deflate_command_test(folder
  folder/attachments_test.cpp
  folder/fixtures_test.cpp
  folder/fixtures_v2_test.cpp
  folder/resume_test.cpp
  folder/run_folder_test.cpp
  folder/stored_run_test.cpp)

topopt_deflate_command_test(problems
  problems/check_test.cpp
  problems/holes_test.cpp
  problems/loads_test.cpp
  problems/physics_test.cpp
  problems/problem_file_test.cpp
  problems/stl_shells_test.cpp
  problems/stl_test.cpp)

topopt_deflate_test(examples LIBRARIES test_support SOURCES
  examples/inference_examples_test.cpp
  examples/search_examples_test.cpp)
add_dependencies(examples_test advi beam first_search minima own_limit pathfinder roots)

if(TOPOPT_DEFLATE_PYTHON)
  add_subdirectory(python)
endif()

add_test(NAME Layers.IncludesGoOneWay COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers.sh)

if(TOPOPT_DEFLATE_INSTALL)
  add_subdirectory(package)
endif()
