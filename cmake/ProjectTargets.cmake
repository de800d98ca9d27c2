# What all of the project's targets have in common.

function(topopt_deflate_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                         -fno-math-errno $<$<BOOL:${TOPOPT_DEFLATE_WERROR}>:-Werror>)
endfunction()

# Compiles the files of each folder as one. Parsing their common headers once makes the build and clang-tidy about twice
# as fast; in return, names in their unnamed namespaces must differ. Highway's kernels include themselves, so stay apart.
# With WHOLE, all folders compile as one, which pays where they are small. TOGETHER lists groups of folders that do,
# such as base+options, where an empty name is the top folder.
function(topopt_deflate_unite target)
  cmake_parse_arguments(PARSE_ARGV 1 unite "WHOLE" "" "TOGETHER")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TOPOPT_DEFLATE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} is_kernel REGEX "hwy/foreach_target")
    if(NOT is_kernel)
      cmake_path(GET source PARENT_PATH folder)
      foreach(together IN LISTS unite_TOGETHER)
        string(REPLACE "+" ";" members "${together}")
        if("${folder}" IN_LIST members)
          set(folder ${together})
        endif()
      endforeach()
      if(unite_WHOLE)
        set(folder ${target})
      endif()
      string(MAKE_C_IDENTIFIER "in_${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# A layer's library, topopt_deflate::<name>. Its public headers are under include/; it alone sees the others.
function(topopt_deflate_library name)
  set(target topopt_deflate_${name})
  add_library(${target} STATIC ${ARGN})
  add_library(topopt_deflate::${name} ALIAS ${target})
  topopt_deflate_configure(${target})
  topopt_deflate_unite(${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                       PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> OpenMP::OpenMP_CXX hwy::hwy)
  # Three vector paths on x86: AVX-512, AVX2 and the portable fallback. The kernels keep vectors in arrays, which rules
  # out the instruction sets whose vectors have no fixed size.
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
endfunction()
