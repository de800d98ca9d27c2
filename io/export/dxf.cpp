// DXF of release 12, which needs no tables or handles. A line with a group code is followed by a line with its value.

#include <fmt/format.h>

#include <iterator>

#include "io/export/formats.hpp"
#include "io/export/part.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {
namespace {

enum class Code {
  entity = 0,
  text = 1,
  name = 2,
  layer = 8,
  variable = 9,
  x = 10,
  y = 20,
  z = 30,
  vertices_follow = 66,
  flags = 70,
  comment = 999,
};

constexpr int closed_flag = 1;

}  // namespace

std::string to_dxf(const Part& part) {
  std::string text;
  const auto put = [&](Code code, const auto& value) {
    fmt::format_to(std::back_inserter(text), "{:3}\n{}\n", static_cast<int>(code), value);
  };
  const auto put_entity = [&](const char* kind) {
    put(Code::entity, kind);
    put(Code::layer, "0");
  };
  const auto put_point = [&](const Point& point) {
    put(Code::x, point[0]);
    put(Code::y, point[1]);
    put(Code::z, 0);
  };
  put(Code::comment, maker_mark);
  put(Code::entity, "SECTION");
  put(Code::name, "HEADER");
  put(Code::variable, "$ACADVER");
  put(Code::text, "AC1009");
  put(Code::entity, "ENDSEC");
  put(Code::entity, "SECTION");
  put(Code::name, "ENTITIES");
  for (const std::vector<Point>& loop : part.outline) {
    put_entity("POLYLINE");
    put(Code::vertices_follow, 1);
    put_point({});
    put(Code::flags, closed_flag);
    for (const Point& corner : loop) {
      put_entity("VERTEX");
      put_point(corner);
    }
    put_entity("SEQEND");
  }
  put(Code::entity, "ENDSEC");
  put(Code::entity, "EOF");
  return text;
}

}  // namespace topopt_deflate::io
