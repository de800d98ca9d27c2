// Binary STL: 80 bytes of text and a count, then for each facet its normal, its corners and two spare bytes.

#include <bit>
#include <cstdint>

#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {
namespace {

using Single = std::array<float, 3>;

Single to_single(const Point& point) {
  // Adding zero turns -0 into 0, for readers that match corners by their bytes.
  return {static_cast<float>(point[0]) + 0.0F, static_cast<float>(point[1]) + 0.0F,
          static_cast<float>(point[2]) + 0.0F};
}

Point to_double(const Single& point) { return {point[0], point[1], point[2]}; }

void append_little_endian(std::uint32_t word, std::string& bytes) {
  for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(word >> shift);
}

}  // namespace

std::string to_stl(const Part& part) {
  std::vector<Single> corners;
  corners.reserve(part.surface.vertices.size());
  for (const Point& vertex : part.surface.vertices) corners.push_back(to_single(vertex));

  std::string facets;
  std::uint32_t count = 0;
  for (const auto& triangle : part.surface.triangles) {
    const Single& a = corners[triangle[0]];
    const Single& b = corners[triangle[1]];
    const Single& c = corners[triangle[2]];
    if (a == b || b == c || c == a) continue;  // rounded to a line, along which its neighbours now meet
    const Single normal = to_single(unit(cross(to_double(b) - to_double(a), to_double(c) - to_double(a))));
    for (const Single& vector : {normal, a, b, c}) {
      for (const float component : vector) append_little_endian(std::bit_cast<std::uint32_t>(component), facets);
    }
    facets.append(2, '\0');
    ++count;
  }
  std::string header(maker_mark);
  header.resize(80, '\0');
  append_little_endian(count, header);
  return header + facets;
}

}  // namespace topopt_deflate::io
