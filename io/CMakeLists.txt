find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
include(UseVTK)
include(Embed)
find_package(tomlplusplus REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(clipper REQUIRED IMPORTED_TARGET polyclipping)

# The options, and the readers of problems. They need neither VTK nor Cairo.
add_library(topopt_deflate_readers STATIC
  base/files.cpp
  base/machine.cpp
  base/ranks.cpp
  base/text_file.cpp
  base/words.cpp
  geometry/grid_part.cpp
  geometry/shapes.cpp
  geometry/shells.cpp
  geometry/solid.cpp
  geometry/surface.cpp
  geometry/welding.cpp
  input/builtin_source.cpp
  input/csv.cpp
  input/design_csv.cpp
  input/model_checks.cpp
  input/source.cpp
  input/stl_reader.cpp
  input/truss_file.cpp
  input/inp/deck_model.cpp
  input/inp/heat_model.cpp
  input/inp/inp_file.cpp
  input/inp/cards/cards.cpp
  input/inp/cards/faults.cpp
  input/inp/cards/keywords.cpp
  input/inp/cards/parts.cpp
  input/inp/cards/spelling.cpp
  input/inp/links/couplings.cpp
  input/inp/links/freedoms.cpp
  input/inp/links/links.cpp
  input/inp/links/substitution.cpp
  input/inp/links/ties.cpp
  input/inp/mesh/deck.cpp
  input/inp/mesh/deck_mesh.cpp
  input/inp/mesh/element_types.cpp
  input/inp/mesh/names.cpp
  input/inp/mesh/surfaces.cpp
  input/inp/steps/distributed_loads.cpp
  input/inp/steps/loads.cpp
  input/inp/steps/nodal_loads.cpp
  input/inp/steps/steps.cpp
  input/inp/steps/supports.cpp
  input/problem_file/build_problem.cpp
  input/problem_file/cell_fit.cpp
  input/problem_file/description.cpp
  input/problem_file/selection.cpp
  input/problem_file/tables.cpp
  input/problem_file/toml_value.cpp
  input/problem_file/tractions.cpp
  options/option_table.cpp)
topopt_deflate_unite(topopt_deflate_readers TOGETHER base+options input/inp/cards+input/inp/mesh input/inp+input/inp/steps)
target_link_libraries(topopt_deflate_readers PUBLIC topopt_deflate::topopt fmt::fmt nlohmann_json::nlohmann_json
                                             PRIVATE Eigen3::Eigen tomlplusplus::tomlplusplus)

# Jobs, run folders, pictures, the gallery and the exports.
add_library(topopt_deflate_io STATIC
  evaluate_job.cpp
  export_job.cpp
  run_job.cpp
  export/arcs.cpp
  export/calculix.cpp
  export/calculix_terms.cpp
  export/dxf.cpp
  export/elimination.cpp
  export/formats.cpp
  export/held_pieces.cpp
  export/inp.cpp
  export/load_paths.cpp
  export/part.cpp
  export/solid_elements.cpp
  export/stl.cpp
  export/submodel.cpp
  export/svg.cpp
  export/three_mf.cpp
  folder/checkpoint.cpp
  folder/checkpoint_file.cpp
  folder/design_writer.cpp
  folder/folder_claim.cpp
  folder/inheritance.cpp
  folder/resume.cpp
  folder/run_folder.cpp
  gallery/gallery.cpp
  gallery/page_data.cpp
  gallery/shown_fields.cpp
  gallery/shown_model.cpp
  gallery/shown_part.cpp
  pictures/canvas.cpp
  pictures/contact_sheet.cpp
  pictures/design_picture.cpp
  pictures/problem_picture.cpp
  pictures/shading.cpp
  pictures/time_plot.cpp
  pictures/view.cpp
  progress/progress.cpp
  progress/ranking.cpp
  run/advice.cpp
  run/drawing_json.cpp
  run/earlier_designs.cpp
  run/facts.cpp
  run/job.cpp
  run/limits.cpp
  run/model_json.cpp
  run/own_files.cpp
  run/rules.cpp
  run/solver_probe.cpp
  run/stored_run.cpp
  run/summary.cpp
  solids/body.cpp
  solids/boolean.cpp
  solids/box_tree.cpp
  solids/collisions.cpp
  solids/fairing.cpp
  solids/leeway.cpp
  solids/mesh_editor.cpp
  solids/remesher.cpp
  solids/seams.cpp
  solids/tessellation.cpp
  solids/triangulation.cpp
  surfaces/contour.cpp
  surfaces/cutting.cpp
  surfaces/design_shape.cpp
  surfaces/finishing.cpp
  surfaces/flat_drawing.cpp
  surfaces/grid_field.cpp
  surfaces/grid_shape.cpp
  surfaces/halving.cpp
  surfaces/mesh_cut.cpp
  surfaces/mesh_shape.cpp
  surfaces/mirror.cpp
  surfaces/outline.cpp
  surfaces/profile.cpp
  surfaces/simplices.cpp
  surfaces/straightening.cpp
  surfaces/struts.cpp
  surfaces/truss_shape.cpp
  vtk/design_file.cpp
  vtk/problem_vtk.cpp
  vtk/vtk_files.cpp
  vtk/vtk_reader.cpp)
topopt_deflate_unite(topopt_deflate_io TOGETHER +folder+progress+run gallery+pictures)
topopt_deflate_embed(topopt_deflate_io ${PROJECT_SOURCE_DIR}/data/starter.toml
  gallery/page/fields.js
  gallery/page/figure.js
  gallery/page/gallery.css
  gallery/page/gallery.html
  gallery/page/gallery.js
  gallery/page/inspector.js
  gallery/page/marks.js
  gallery/page/measures.js
  gallery/page/part.js
  gallery/page/plots.js
  gallery/page/scene.js
  gallery/page/solid.js
  gallery/page/table.js)
target_compile_definitions(topopt_deflate_io PRIVATE TOPOPT_DEFLATE_VERSION="${PROJECT_VERSION}")
target_link_libraries(topopt_deflate_io PUBLIC topopt_deflate_readers PkgConfig::cairo
                                        PRIVATE PNG::PNG ZLIB::ZLIB PkgConfig::clipper topopt_deflate_vtk)

foreach(target IN ITEMS topopt_deflate_readers topopt_deflate_io)
  topopt_deflate_configure(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)  # for the Python module
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)  # no solver runs here, and it builds faster
endforeach()
