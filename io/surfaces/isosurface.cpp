#include "io/surfaces/isosurface.hpp"

#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkFlyingEdges3D.h>
#include <vtkIdList.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "io/geometry/shapes.hpp"

namespace topopt_deflate::io {
namespace {

// Along each axis the samples are: void just outside the domain's face, a copy of the first cell just inside it, the
// centres of the cells, and the same again at the far end. So the surface closes, and has sharp edges where the domain
// has.
constexpr int void_layers = 2;
constexpr double skin = 0.004;  // of a cell
constexpr double saturation = 32;

double log_odds(double density) {
  const double share = std::clamp(density, 0.0, 1.0);
  return std::clamp(std::log(share / (1 - share)), -saturation, saturation);
}

double coordinate(double sample, int cells) {
  const auto at = [&](int index) { return std::clamp(index - 1.5, skin, cells - skin); };
  const int below = static_cast<int>(sample);
  if (below == 0) return 0;
  if (sample > cells + 2) return cells;
  // Kept off the samples themselves, or triangles would collapse when they are saved in single precision.
  const double share = sample == below ? 0 : std::clamp(sample - below, 0.02, 0.98);
  return at(below) + share * (at(below + 1) - at(below));
}

void sample(const fem::Grid& grid, std::span<const double> density, double level, vtkImageData& image) {
  const Lattice cells = centre_lattice(grid);
  Lattice samples = cells;
  for (int& count : samples.counts) count += 2 * void_layers;
  const vtkNew<vtkFloatArray> values;
  values->SetNumberOfValues(static_cast<vtkIdType>(samples.size()));
  for (std::size_t index = 0; index < samples.size(); ++index) {
    std::array<int, 3> at = samples.position(index);
    bool outside = false;
    for (int axis = 0; axis < 3; ++axis) {
      outside = outside || at[axis] == 0 || at[axis] == samples.counts[axis] - 1;
      at[axis] = std::clamp(at[axis] - void_layers, 0, cells.counts[axis] - 1);
    }
    const double value = outside ? -1 : log_odds(density[cells.index(at)]) - level;
    values->SetValue(static_cast<vtkIdType>(index),
                     static_cast<float>(std::copysign(std::max(std::abs(value), 0.05), value)));
  }
  image.SetDimensions(samples.counts.data());
  image.GetPointData()->SetScalars(values);
}

/// Moves a point in the skin out to the side of the domain, which takes the chamfer off a corner.
Point flush_with_sides(const fem::Grid& grid, Point point) {
  for (int axis = 0; axis < 2; ++axis) {
    for (const int side : {0, grid.cells[axis]}) {
      const double face = grid.origin[axis] + side * grid.spacing[axis];
      if (std::abs(point[axis] - face) < 1.5 * skin * grid.spacing[axis]) point[axis] = face;
    }
  }
  return point;
}

}  // namespace

Surface design_surface(const fem::Grid& grid, std::span<const double> density, double level) {
  const vtkNew<vtkImageData> image;
  sample(grid, density, level, *image);
  const vtkNew<vtkFlyingEdges3D> contour;
  contour->SetInputData(image);
  contour->SetValue(0, 0);
  contour->ComputeNormalsOff();
  contour->ComputeScalarsOff();
  contour->Update();
  vtkPolyData& mesh = *contour->GetOutput();

  Surface surface;
  for (vtkIdType index = 0; index < mesh.GetNumberOfPoints(); ++index) {
    Point& vertex = surface.vertices.emplace_back();
    mesh.GetPoint(index, vertex.data());
    for (int axis = 0; axis < 3; ++axis)
      vertex[axis] = grid.origin[axis] + grid.spacing[axis] * coordinate(vertex[axis], grid.cells[axis]);
  }
  const vtkNew<vtkIdList> corners;
  for (vtkIdType index = 0; index < mesh.GetNumberOfPolys(); ++index) {
    mesh.GetPolys()->GetCellAtId(index, corners);
    std::transform(corners->begin(), corners->end(), surface.triangles.emplace_back().begin(),
                   [](vtkIdType id) { return static_cast<int>(id); });
  }
  if (surface.volume() < 0) {
    for (auto& triangle : surface.triangles) std::swap(triangle[1], triangle[2]);
  }
  return surface;
}

double volume_preserving_level(const fem::Grid& grid, std::span<const double> density) {
  const double wanted = std::accumulate(density.begin(), density.end(), 0.0) * grid.element_volume(0);
  double low = -saturation;
  double high = saturation;
  for (int halvings = 0; halvings < 16; ++halvings) {
    const double level = (low + high) / 2;
    const double excess = design_surface(grid, density, level).volume() / wanted - 1;
    if (std::abs(excess) < 0.003) break;
    (excess > 0 ? low : high) = level;
  }
  return (low + high) / 2;
}

double cell_count_level(std::span<const double> density) {
  const double filled = std::accumulate(density.begin(), density.end(), 0.0);
  const auto inside = static_cast<double>(std::ranges::count_if(density, [](double value) { return value >= 0.5; }));
  if (std::abs(inside - filled) <= 0.1 * filled) return 0;
  std::vector<double> ranked(density.begin(), density.end());
  const auto last = ranked.begin() + std::min(static_cast<std::ptrdiff_t>(filled), std::ssize(ranked) - 1);
  std::nth_element(ranked.begin(), last, ranked.end(), std::greater());
  return log_odds(*last);
}

bool inside_level(double density, double level) { return log_odds(density) >= level; }

std::vector<std::vector<Point>> outline_loops(const fem::Grid& grid, const Surface& extruded) {
  // The single layer of cells puts one ring of edges exactly halfway up the walls.
  const auto height = [&](int vertex) {
    return (extruded.vertices[vertex][2] - grid.origin[2]) / grid.spacing[2] - 0.5;
  };
  std::map<int, int> next;
  for (const auto& triangle : extruded.triangles) {
    for (int k = 0; k < 3; ++k) {
      const int from = triangle[k];
      const int to = triangle[(k + 1) % 3];
      if (std::abs(height(from)) < 1e-9 && std::abs(height(to)) < 1e-9 && height(triangle[(k + 2) % 3]) > 1e-9)
        next[from] = to;
    }
  }
  std::vector<std::vector<Point>> loops;
  while (!next.empty()) {
    std::vector<Point> ring;
    for (auto link = next.extract(next.begin()); link; link = next.extract(link.mapped()))
      ring.push_back(flush_with_sides(grid, extruded.vertices[link.key()]));
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    if (ring.front() == ring.back()) ring.pop_back();
    std::vector<Point>& loop = loops.emplace_back();
    for (std::size_t k = 0; k < ring.size(); ++k) {
      const Point in = unit(ring[k] - ring[(k + ring.size() - 1) % ring.size()]);
      const bool turns = norm(unit(ring[(k + 1) % ring.size()] - ring[k]) - in) > 1e-6;
      if (turns) loop.push_back(ring[k]);
    }
  }
  return loops;
}

}  // namespace topopt_deflate::io
