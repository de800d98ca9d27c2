#include "io/run/earlier_designs.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>

#include "io/base/errors.hpp"
#include "io/base/text_file.hpp"
#include "io/run/stored_run.hpp"
#include "topopt/space/resampling.hpp"

namespace topopt_deflate::io {
namespace {

std::vector<double> sides_of(const fem::Model& model) {
  const auto [low, high] = bounding_box(model);
  std::vector<double> sides(model.dimension());
  for (std::size_t axis = 0; axis < sides.size(); ++axis) sides[axis] = high[axis] - low[axis];
  return sides;
}

/// The sizes may differ, since a built-in problem grows with its cells.
void require_like_shapes(const fem::Model& from, const fem::Model& to) {
  constexpr double most_stretch = 1.25;  // whole numbers of few cells keep no closer to a ratio
  const std::vector<double> sides = sides_of(from);
  const std::vector<double> wanted = sides_of(to);
  std::vector<double> scales;
  for (std::size_t axis = 0; axis < std::min(sides.size(), wanted.size()); ++axis)
    scales.push_back(wanted[axis] / sides[axis]);
  if (sides.size() == wanted.size() && std::ranges::max(scales) <= most_stretch * std::ranges::min(scales)) return;
  throw InputError(fmt::format("the design measures {:g}, and this problem {:g}, which is another shape",
                               fmt::join(sides, " x "), fmt::join(wanted, " x ")));
}

/// A design file has all the nodes of a mesh, but only counts its elements.
bool has_same_elements(const fem::Model& from, const fem::Model& to) {
  if (from.geometry.index() != to.geometry.index() || std::holds_alternative<fem::Grid>(to.geometry) ||
      from.element_count() != to.element_count() || from.node_count() != to.node_count())
    return false;
  const double rounding = 1e-6 * bounding_box(to).diagonal();
  for (std::size_t node = 0; node < to.node_count(); ++node) {
    const auto is_near = [&](double a, double b) { return std::abs(a - b) <= rounding; };
    if (!std::ranges::equal(from.node(node), to.node(node), is_near)) return false;
  }
  return true;
}

class DesignReader {
 public:
  explicit DesignReader(const Job& job) : model_(job.problem.model), portion_(model_.geometry, job.processes) {}

  std::vector<float> read_file(const Path& file) {
    const std::string ending = extension_of(file);
    if (ending != ".vti" && ending != ".pvti" && ending != ".vtu" && ending != ".vtp")
      throw InputError("expected a design file of a run, such as results/mbb/design_00.vti");
    const StoredDesign design = read_vtk_design(file);
    if (design.density.size() != design.variables.size() ||
        !std::ranges::all_of(design.density, [](double rho) { return rho >= 0 && rho <= 1; }))
      throw InputError("the file has no cell array 'density' with a value from 0 to 1 for each cell");
    const fem::Model own{design.geometry};
    if (!std::holds_alternative<fem::Mesh>(own.geometry) || has_same_elements(own, model_))
      return laid_out(own, design.density);
    const fem::Model whole = read_run(absolute(file).parent_path()).problem.model;
    if (!has_same_elements(own, whole)) throw InputError("the design does not belong to the model.json beside it");
    return laid_out(whole, design.density);
  }

  void read_folder(const Path& folder, std::vector<std::vector<float>>& designs) {
    const StoredRun run = read_run(folder);
    if (run.summary.designs.empty()) throw InputError("the run has no design");
    for (const DesignRow& row : run.summary.designs)
      designs.push_back(laid_out(run.problem.model, run.read_design(row).density));
  }

  [[nodiscard]] std::string checksum() const { return fmt::format("{:08x}", checksum_); }

 private:
  std::vector<float> laid_out(const fem::Model& from, const std::vector<double>& density) {
    checksum_ = crc32_z(checksum_, reinterpret_cast<const Bytef*>(density.data()), density.size() * sizeof(double));
    if (has_same_elements(from, model_)) return {density.begin(), density.end()};
    if (std::holds_alternative<fem::Truss>(from.geometry) || std::holds_alternative<fem::Truss>(model_.geometry))
      throw InputError("the design of a truss fits only a truss with the same bars");
    require_like_shapes(from, model_);
    return resample(from, density, model_, portion_);
  }

  const fem::Model& model_;
  topopt::Portion portion_;
  uLong checksum_ = 0;
};

/// Puts the option before an error's message.
template <class Read>
void on_behalf_of(const Given& given, const Job& job, const Path& folder, const Read& read) {
  if (std::error_code ignored; equivalent(folder, job.config.out, ignored))
    refuse(given, "the results would replace it. Give --out another folder");
  try {
    read();
  } catch (const InputError& error) {
    refuse(given, error.what());
  }
}

}  // namespace

void read_earlier_designs(Job& job, const Request& request) {
  const Config& config = job.config;
  if (config.start.empty() && config.avoid.empty()) return;
  DesignReader reader(job);
  topopt::EarlierDesigns earlier;
  if (!config.start.empty()) {
    on_behalf_of(request.at("start"), job, absolute(Path(config.start)).parent_path(),
                 [&] { earlier.start = reader.read_file(config.start); });
  }
  for (const std::string& folder : lines_of(config.avoid))
    on_behalf_of({folder, request.at("avoid").origin}, job, folder,
                 [&] { reader.read_folder(folder, earlier.avoided); });
  job.earlier_checksum = fmt::format("{}{}", earlier.start.empty() ? "" : "start ", reader.checksum());
  job.config.settings.earlier = std::make_shared<const topopt::EarlierDesigns>(std::move(earlier));
}

}  // namespace topopt_deflate::io
