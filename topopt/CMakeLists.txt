find_package(Threads REQUIRED)

topopt_deflate_library(topopt
  attempt.cpp
  blemishes.cpp
  builtin_problems.cpp
  cluster.cpp
  coarse_solver.cpp
  comparison.cpp
  convolution.cpp
  descent.cpp
  design_space.cpp
  evaluator.cpp
  filter.cpp
  interpolation.cpp
  log_compliance.cpp
  memory.cpp
  mesh_filter.cpp
  part.cpp
  pieces.cpp
  portion.cpp
  raster.cpp
  repair.cpp
  schedule.cpp
  search.cpp
  selection.cpp
  settings.cpp
  surroundings.cpp
  symmetry.cpp
  verdict.cpp)
target_link_libraries(topopt_deflate_topopt PUBLIC topopt_deflate::fem topopt_deflate::deflation PRIVATE Threads::Threads)
