find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
include(UseVTK)
include(Embed)
find_package(tomlplusplus REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(clipper REQUIRED IMPORTED_TARGET polyclipping)

# All of the command but main(), so that the tests can link it.
add_library(topopt_deflate_app STATIC
  commands/check.cpp
  commands/command_line.cpp
  commands/commands.cpp
  commands/evaluate.cpp
  commands/export.cpp
  commands/gallery.cpp
  commands/init.cpp
  commands/optimize.cpp
  commands/table1.cpp
  export/calculix.cpp
  export/dxf.cpp
  export/formats.cpp
  export/inp.cpp
  export/load_paths.cpp
  export/part.cpp
  export/solid_elements.cpp
  export/stl.cpp
  export/svg.cpp
  gallery/gallery.cpp
  gallery/page_data.cpp
  geometry/grid_part.cpp
  geometry/isosurface.cpp
  geometry/mesh_surface.cpp
  geometry/shapes.cpp
  geometry/shells.cpp
  geometry/simplices.cpp
  geometry/solid.cpp
  geometry/struts.cpp
  geometry/surface.cpp
  geometry/welding.cpp
  input/builtin_source.cpp
  input/csv.cpp
  input/design_file.cpp
  input/model_checks.cpp
  input/source.cpp
  input/stl_reader.cpp
  input/stored_run.cpp
  input/text_file.cpp
  input/truss_file.cpp
  input/vtk_reader.cpp
  input/words.cpp
  input/inp/cards.cpp
  input/inp/deck.cpp
  input/inp/deck_mesh.cpp
  input/inp/element_types.cpp
  input/inp/inp_file.cpp
  input/inp/keywords.cpp
  input/inp/loads.cpp
  input/inp/names.cpp
  input/inp/spelling.cpp
  input/inp/steps.cpp
  input/problem_file/build_problem.cpp
  input/problem_file/cell_fit.cpp
  input/problem_file/description.cpp
  input/problem_file/toml_value.cpp
  options/job.cpp
  options/option_table.cpp
  output/checkpoint.cpp
  output/checkpoint_file.cpp
  output/design_writer.cpp
  output/folder_claim.cpp
  output/inheritance.cpp
  output/model_json.cpp
  output/resume.cpp
  output/run_folder.cpp
  output/signature.cpp
  output/summary.cpp
  output/vtk_files.cpp
  report/advice.cpp
  report/canvas.cpp
  report/console.cpp
  report/contact_sheet.cpp
  report/design_picture.cpp
  report/problem_picture.cpp
  report/progress.cpp
  report/time_plot.cpp
  report/view.cpp
  system/cgroups.cpp
  system/files.cpp
  system/machine.cpp
  system/ranks.cpp
  system/signals.cpp)
topopt_deflate_configure(topopt_deflate_app)
topopt_deflate_unite(topopt_deflate_app)
topopt_deflate_embed(topopt_deflate_app ${PROJECT_SOURCE_DIR}/data/starter.toml
  gallery/page/figure.js
  gallery/page/gallery.css
  gallery/page/gallery.html
  gallery/page/gallery.js
  gallery/page/plots.js
  gallery/page/scene.js
  gallery/page/solid.js)
target_include_directories(topopt_deflate_app PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(topopt_deflate_app PRIVATE TOPOPT_DEFLATE_VERSION="${PROJECT_VERSION}")
target_compile_options(topopt_deflate_app PRIVATE $<$<CONFIG:Release>:-O2>)  # no numerics here, and it builds faster
target_link_libraries(topopt_deflate_app PUBLIC topopt_deflate::topopt fmt::fmt nlohmann_json::nlohmann_json PkgConfig::cairo
                                         PRIVATE CLI11::CLI11 PNG::PNG ZLIB::ZLIB PkgConfig::clipper tomlplusplus::tomlplusplus topopt_deflate_vtk)

add_executable(topopt-deflate main.cpp system/preinit.cpp)
topopt_deflate_configure(topopt-deflate)
target_link_libraries(topopt-deflate PRIVATE topopt_deflate_app)
set_target_properties(topopt-deflate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(TOPOPT_DEFLATE_MPI)
  add_subdirectory(mpi)
endif()
