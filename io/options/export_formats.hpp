#pragma once

#include <string>
#include <vector>

namespace topopt_deflate::io {

enum class Encoding { stl, svg, dxf, inp };

enum class Content {
  surface,
  outline,   ///< Only a 2D design has one.
  elements,  ///< A truss has none.
};

/// The encoders are in io/export/, so that the table of options links without VTK.
struct ExportFormat {
  std::string name;  ///< Also the ending of its files.
  Content content;
  Encoding encoding;
};

/// The first is the default.
inline const std::vector<ExportFormat>& export_formats() {
  static const std::vector<ExportFormat> formats{
      {"stl", Content::surface, Encoding::stl},
      {"svg", Content::outline, Encoding::svg},
      {"dxf", Content::outline, Encoding::dxf},
      {"inp", Content::elements, Encoding::inp},
  };
  return formats;
}

}  // namespace topopt_deflate::io
