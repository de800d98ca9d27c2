// A design as a model of its own: its solid elements, with all of the loads.

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <queue>

#include "io/export/calculix.hpp"
#include "io/export/part.hpp"
#include "io/input/model_checks.hpp"

namespace topopt_deflate::io {
namespace {

constexpr double solid_volume_tolerance = 0.03;

fem::Mesh as_mesh(const fem::Model& model) {
  const auto* const grid = std::get_if<fem::Grid>(&model.geometry);
  if (grid == nullptr) return std::get<fem::Mesh>(model.geometry);
  const bool flat = grid->dimension == 2;
  fem::Mesh mesh{.dimension = grid->dimension,
                 .sections = {{grid->material, grid->plane, flat ? grid->spacing[2] : 1}}};
  for (std::size_t node = 0; node < grid->node_count(); ++node) mesh.nodes.push_back(grid->node(node));
  for (std::size_t cell = 0; cell < grid->element_count(); ++cell) {
    std::vector<int> nodes = grid->element_nodes(cell);
    for (std::size_t k = 2; k < nodes.size(); k += 4) std::swap(nodes[k], nodes[k + 1]);  // from rows to a ring
    mesh.elements.push_back(
        {flat ? fem::ElementShape::quadrilateral : fem::ElementShape::hexahedron, std::move(nodes)});
  }
  return mesh;
}

class Selection {
 public:
  Selection(const fem::Model& model, std::span<const double> density)
      : model_(model),
        mesh_(as_mesh(model)),
        density_(density),
        elements_at_(mesh_.nodes.size()),
        loaded_(mesh_.nodes.size()) {
    for (int element = 0; element < std::ssize(density); ++element) {
      volumes_.push_back(mesh_.element_volume(element));
      part_.design_volume += density[element] * volumes_.back();
      for (const int node : mesh_.elements[element].nodes) elements_at_[node].push_back(element);
    }
    for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
      const std::vector<double> forces = model.load_vector(c);
      for (std::size_t dof = 0; dof < forces.size(); ++dof) {
        if (forces[dof] != 0) loaded_[dof / mesh_.dimension] = true;
      }
    }
  }

  Part make() {
    select_dense();
    std::vector<bool> attached = held_elements();
    attach_loads(attached);
    drop_loose_pieces(attached);
    part_.volume = kept_volume();
    part_.elements = kept_model();
    suit_calculix(std::get<fem::Mesh>(part_.elements->geometry), part_.warnings);
    for (const fem::Element& element : mesh_.elements)
      part_.thickness = std::max(part_.thickness, mesh_.sections[element.section].thickness);
    if (const std::optional<std::string> motion = describe_free_motion(*part_.elements))
      part_.warnings.push_back("an analysis of these elements means nothing: " + *motion);
    return std::move(part_);
  }

 private:
  [[nodiscard]] double kept_volume() const {
    double sum = 0;
    for (std::size_t element = 0; element < kept_.size(); ++element) sum += kept_[element] ? volumes_[element] : 0;
    return sum;
  }

  /// Those from 1/2 up, or of a grey design the densest that have its volume.
  void select_dense() {
    for (const double value : density_) kept_.push_back(value >= 0.5);
    if (kept_volume() > 0 &&
        std::abs(kept_volume() - part_.design_volume) <= solid_volume_tolerance * part_.design_volume)
      return;
    std::vector<int> order(kept_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int element) { return density_[element]; });
    double filled = 0;
    for (const int element : order) {
      kept_[element] = filled == 0 || filled < part_.design_volume;
      filled += volumes_[element];
    }
    part_.warnings.emplace_back("the design is grey, so its densest elements stand for it");
  }

  /// The elements of the pieces that their supports hold. If none is held, those of the largest.
  [[nodiscard]] std::vector<bool> held_elements() const {
    const std::vector<int> pieces = label_pieces(mesh_, kept_);
    std::vector<std::vector<fem::Support>> supports(std::ranges::max(pieces) + 1);
    std::vector<double> sizes(supports.size());
    for (std::size_t element = 0; element < pieces.size(); ++element) {
      if (kept_[element]) sizes[pieces[element]] += volumes_[element];
    }
    for (const fem::Support& support : model_.supports) {
      for (const int element : elements_at_[support.node]) {
        if (kept_[element]) supports[pieces[element]].push_back(support);
      }
    }
    std::vector<bool> held(supports.size());
    for (std::size_t piece = 0; piece < held.size(); ++piece) held[piece] = !find_rigid_motion(model_, supports[piece]);
    if (std::ranges::count(held, true) == 0) held[std::ranges::max_element(sizes) - sizes.begin()] = true;
    std::vector<bool> elements(pieces.size());
    for (std::size_t element = 0; element < pieces.size(); ++element)
      elements[element] = kept_[element] && held[pieces[element]];
    return elements;
  }

  /// They would make the matrix singular.
  void drop_loose_pieces(const std::vector<bool>& attached) {
    const std::vector<int> pieces = label_pieces(mesh_, kept_);
    std::vector<bool> needed(std::ranges::max(pieces) + 1);
    for (std::size_t element = 0; element < pieces.size(); ++element) {
      if (attached[element]) needed[pieces[element]] = true;
    }
    const auto before = std::ranges::count(kept_, true);
    for (std::size_t element = 0; element < pieces.size(); ++element)
      kept_[element] = kept_[element] && needed[pieces[element]];
    if (const auto dropped = before - std::ranges::count(kept_, true); dropped > 0)
      part_.warnings.push_back(fmt::format("{} solid elements share no face with the rest, and are left out", dropped));
  }

  /// No load is dropped: a loaded node that is not attached gets the densest chain of elements that leads to it.
  void attach_loads(std::vector<bool>& attached) {
    const std::vector<std::array<int, 6>> across = mesh_.neighbours();
    std::vector<double> costs(kept_.size(), std::numeric_limits<double>::infinity());
    std::vector<int> previous(kept_.size(), -1);
    std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> pending;
    for (int element = 0; element < std::ssize(kept_); ++element) {
      if (attached[element]) pending.emplace(costs[element] = 0, element);
    }
    while (!pending.empty()) {
      const auto [cost, element] = pending.top();
      pending.pop();
      for (const int next : across[element]) {
        if (next < 0 || cost + 1.01 - density_[next] >= costs[next]) continue;
        previous[next] = element;
        pending.emplace(costs[next] = cost + 1.01 - density_[next], next);
      }
    }
    int added = 0;
    for (std::size_t node = 0; node < loaded_.size(); ++node) {
      if (!loaded_[node] || std::ranges::any_of(elements_at_[node], [&](int element) { return attached[element]; }))
        continue;
      int element = std::ranges::min(elements_at_[node], {}, [&](int other) { return costs[other]; });
      for (; element >= 0 && !attached[element]; element = previous[element]) {
        added += kept_[element] ? 0 : 1;
        kept_[element] = attached[element] = true;
      }
    }
    if (added > 0)
      part_.warnings.push_back(fmt::format("{} elements are added, to join loaded nodes to the solid ones", added));
  }

  [[nodiscard]] fem::Model kept_model() const {
    fem::Mesh mesh{.dimension = mesh_.dimension, .sections = mesh_.sections};
    std::vector<int> numbers(mesh_.nodes.size(), -1);
    for (int node = 0; node < std::ssize(numbers); ++node) {
      if (std::ranges::none_of(elements_at_[node], [&](int element) { return kept_[element]; })) continue;
      numbers[node] = static_cast<int>(mesh.nodes.size());
      mesh.nodes.push_back(mesh_.nodes[node]);
      mesh.node_labels.push_back(mesh_.node_labels.empty() ? node + 1 : mesh_.node_labels[node]);
    }
    for (int element = 0; element < std::ssize(kept_); ++element) {
      if (!kept_[element]) continue;
      for (int& node : mesh.elements.emplace_back(mesh_.elements[element]).nodes) node = numbers[node];
      mesh.element_labels.push_back(mesh_.element_labels.empty() ? element + 1 : mesh_.element_labels[element]);
    }
    fem::Model model{std::move(mesh), model_.supports, model_.load_cases};
    const auto renumber = [&](auto& on_nodes) {
      for (auto& entry : on_nodes) entry.node = numbers[entry.node];
      std::erase_if(on_nodes, [](const auto& entry) { return entry.node < 0; });
    };
    renumber(model.supports);
    for (fem::LoadCase& load : model.load_cases) renumber(load.forces);
    return model;
  }

  const fem::Model& model_;
  fem::Mesh mesh_;
  std::span<const double> density_;
  std::vector<std::vector<int>> elements_at_;  // for each node
  std::vector<bool> loaded_;                   // likewise
  std::vector<double> volumes_;
  std::vector<bool> kept_;
  Part part_;
};

}  // namespace

Part select_elements(const fem::Model& model, std::span<const double> density) {
  return Selection(model, density).make();
}

}  // namespace topopt_deflate::io
