#include "io/export/formats.hpp"

namespace topopt_deflate::io {

std::string encode(const Part& part, const ExportFormat& format) {
  switch (format.encoding) {
    case Encoding::stl:
      return to_stl(part);
    case Encoding::svg:
      return to_svg(part);
    case Encoding::dxf:
      return to_dxf(part);
    case Encoding::inp:
      break;
  }
  return to_inp(part);
}

}  // namespace topopt_deflate::io
