// VTK's reader is not used: it takes a truncated file for a whole one, and reads text in one encoding only.

#include "io/input/stl_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <map>
#include <sstream>
#include <utility>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/base/words.hpp"
#include "io/geometry/shells.hpp"
#include "io/geometry/welding.hpp"

namespace topopt_deflate::io {
namespace {

constexpr std::size_t max_stl_megabytes = 1000;
constexpr std::size_t header_bytes = 84;
constexpr std::size_t facet_bytes = 50;

/// In any encoding. The header is no guide, as many binary files start with "solid" too.
bool has_text_facets(std::string_view bytes) {
  std::string start = lowercase(bytes.substr(header_bytes, 4096));
  std::erase(start, '\0');
  return start.find("vertex") != std::string::npos;
}

/// Filler up to the end of a block, or a closing line of text.
bool is_padding(std::string_view tail) {
  if (tail.size() < facet_bytes) return true;
  const std::string_view filled = tail.substr(0, tail.find_last_not_of(tail.back()) + 1);
  return std::ranges::all_of(filled, [](unsigned char byte) { return byte >= '\t' && byte <= '~'; });
}

/// The corners of a binary file; nothing if it is text, or its length does not fit its count.
std::optional<std::vector<Point>> binary_corners(std::string_view bytes, const Path& file, const Messages& messages) {
  if (bytes.size() < header_bytes + facet_bytes || has_text_facets(bytes)) return std::nullopt;
  std::uint32_t stated = 0;
  std::memcpy(&stated, bytes.data() + header_bytes - sizeof stated, sizeof stated);
  std::size_t count = stated;
  if (bytes.size() < header_bytes + facet_bytes * count) return std::nullopt;
  if (!is_padding(bytes.substr(header_bytes + facet_bytes * count))) {
    // A program that writes to a pipe cannot go back to fill in the count.
    if ((bytes.size() - header_bytes) % facet_bytes != 0) return std::nullopt;
    count = (bytes.size() - header_bytes) / facet_bytes;
    messages.warn(fmt::format("{}: the header counts {} facets, but the file has room for {}, and all are read",
                              file.string(), stated, count));
  }
  std::vector<Point> corners;
  for (std::size_t facet = 0; facet < count; ++facet) {
    std::array<float, 12> numbers{};  // the normal, then the corners
    std::memcpy(numbers.data(), bytes.data() + header_bytes + facet * facet_bytes, sizeof numbers);
    for (int k = 3; k < 12; k += 3) corners.push_back({numbers[k], numbers[k + 1], numbers[k + 2]});
  }
  return corners;
}

/// Drops the zero bytes after a text, but not those of its last character in UTF-16 or UTF-32.
void drop_final_zeros(std::string& bytes) {
  if (bytes.size() < 8) return;
  const auto zeros = std::count(bytes.begin() + 4, bytes.begin() + 8, '\0');  // past any byte-order mark
  const std::size_t width = zeros == 3 ? 4 : zeros == 2 ? 2 : 1;
  const std::size_t length = bytes.find_last_not_of('\0') + 1;
  bytes.resize(std::min(bytes.size(), (length + width - 1) / width * width));
}

std::vector<Point> text_corners(const std::string& text, const Path& file) {
  std::vector<Point> corners;
  std::istringstream lines(lowercase(plain_spaces(text)));
  std::size_t facet_start = 0;
  std::size_t number = 1;
  const auto refuse = [&](const char* cause) {
    return InputError(fmt::format("{}:{}: {}", file.string(), number, cause));
  };
  bool after_vertex = false;
  for (std::string line; std::getline(lines, line); ++number) {
    std::replace(line.begin(), line.end(), ',', '.');  // some programs write the locale's decimal comma
    std::istringstream words(line);
    bool in_name = false;  // it runs to the end of the line, or to the first facet of a file on one line
    for (std::string word, last; words >> word; last = word) {
      if (word == "solid" || word == "endsolid") in_name = true;
      if ((last == "facet" && word == "normal") || (last == "outer" && word == "loop")) in_name = false;
      if (std::exchange(after_vertex, false) && parse_number(word)) throw refuse("a vertex has over three numbers");
      if (in_name) continue;
      if (word == "endfacet" && corners.size() != std::exchange(facet_start, corners.size()) + 3)
        throw refuse("a facet needs three vertices");
      if (word != "vertex") continue;
      for (double& coordinate : corners.emplace_back()) {
        const std::optional<double> value = words >> word ? parse_number(word) : std::nullopt;
        if (!value) throw refuse("a vertex needs three finite numbers");
        coordinate = *value;
      }
      after_vertex = true;
    }
  }
  if (corners.size() != facet_start) throw refuse("the file ends inside a facet");
  return corners;
}

const char* explain_doubt(ShellDoubt::Kind kind) {
  switch (kind) {
    case ShellDoubt::Kind::buried_body:
      return "lies within another and faces the same way, so it counts as material. For a cavity, invert it";
    case ShellDoubt::Kind::inverted_body:
      return "faces the other way than one that it overlaps, but does not lie within its material, so it counts as "
             "material too. For a hole, subtract it in the CAD program";
    case ShellDoubt::Kind::tangled:
      return "has facets that cannot be made to agree on an outside, so it counts as empty wherever it overlaps itself";
    case ShellDoubt::Kind::likely_cavity:
      break;
  }
  return "counts as a cavity, but may be meant as a body: it juts out a little, or the facets do not agree on an "
         "outside";
}

void warn_of_doubts(const std::vector<ShellDoubt>& doubts, const Path& file, const Messages& messages) {
  std::map<ShellDoubt::Kind, std::vector<fem::Box>> by_kind;
  for (const ShellDoubt& doubt : doubts) by_kind[doubt.kind].push_back(doubt.bounds);
  for (const auto& [kind, boxes] : by_kind) {
    messages.warn(fmt::format("{}: the shell from ({:.6g}) to ({:.6g}){} {}", file.string(),
                              fmt::join(boxes[0].low, ", "), fmt::join(boxes[0].high, ", "),
                              boxes.size() > 1 ? fmt::format(", like {} more,", boxes.size() - 1) : "",
                              explain_doubt(kind)));
  }
}

}  // namespace

Solid read_closed_stl(const Path& file, const Messages& messages) {
  const auto refuse = [&](std::string_view cause) { return InputError(fmt::format("{}: {}", file.string(), cause)); };
  std::string bytes = read_bytes(file, max_stl_megabytes);
  std::optional<std::vector<Point>> corners = binary_corners(bytes, file, messages);
  if (!corners) {
    std::string text;
    try {
      drop_final_zeros(bytes);
      text = decode_text(std::move(bytes), file);
    } catch (const InputError&) {
      throw refuse("this is not a whole STL file: it is not text, and its length does not fit its count of facets");
    }
    corners = text_corners(text, file);
  }
  if (corners->empty()) throw refuse("the STL file has no facets");
  if (!std::ranges::all_of(*corners, [](const Point& corner) { return std::isfinite(norm(corner)); }))
    throw refuse("a vertex is not finite");

  Surface surface = weld(*corners);
  if (const std::vector<std::array<int, 2>> open = edge_census(surface).open; !open.empty()) {
    throw refuse(
        fmt::format("the surface is open, so it has no inside: {} edges lack a neighbour, the first at ({:.6g})",
                    open.size(), fmt::join(surface.vertices[open[0][0]], ", ")));
  }
  SortedShells sorted = sort_shells(std::move(surface));
  warn_of_doubts(sorted.doubts, file, messages);
  return std::move(sorted.solid);
}

}  // namespace topopt_deflate::io
