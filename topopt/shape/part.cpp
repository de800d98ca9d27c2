#include "topopt/shape/part.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "topopt/shape/pieces.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Calls `visit(k, element)` for the elements of the portion that have `nodes[k]`, of a sorted list.
template <class Visit>
void for_elements_at(const fem::Model& model, const Portion& portion, const std::vector<int>& nodes,
                     const Visit& visit) {
  if (const auto* const grid = std::get_if<fem::Grid>(&model.geometry)) {
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      for (const fem::Triple& at : cells_at(*grid, nodes[k])) {
        if (portion.block().holds(at)) visit(k, portion.block().index(at));
      }
    }
    return;
  }
  const auto& mesh = std::get<fem::Mesh>(model.geometry);
  for (std::size_t element = 0; element < mesh.elements.size(); ++element) {
    for (const int node : mesh.elements[element].nodes) {
      const auto found = std::ranges::lower_bound(nodes, node);
      if (found != nodes.end() && *found == node) visit(found - nodes.begin(), element);
    }
  }
}

std::vector<int> each_once(std::vector<int> nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

/// The nodes that need material, in ascending order: those with a mass, an output, or a load that no support takes.
std::vector<int> loaded_nodes(const fem::Model& model) {
  constexpr double rounding = 1e-9;  // of the largest force; a pressure leaves that on the corners of quadratic faces
  if (void_carries_load(model)) return {};
  std::vector<int> nodes;
  for (const fem::NodalTerm& term : model.output) nodes.push_back(term.node);
  for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
    const std::map<std::size_t, double> forces = model.sparse_load(c);
    double largest = 0;
    for (const auto& [dof, force] : forces) largest = std::max(largest, std::abs(force));
    for (const auto& [dof, force] : forces) {
      if (std::abs(force) > rounding * largest) nodes.push_back(static_cast<int>(dof) / model.unknowns_per_node());
    }
  }
  for (const fem::PointMass& mass : model.masses) {
    for (const fem::NodalTerm& term : mass.motion) nodes.push_back(term.node);
  }
  return each_once(std::move(nodes));
}

/// Those, and the nodes that are made to move. Like a support, one of the latter may be left bare. A conductor
/// is driven by its sinks.
std::vector<int> driven_nodes(const fem::Model& model) {
  std::vector<int> nodes = loaded_nodes(model);
  if (void_carries_load(model)) {
    for (const fem::Support& sink : model.supports) nodes.push_back(sink.node);
    for (const fem::Spring& film : model.springs) nodes.push_back(film.stretch[0].node);
  }
  for (const fem::LoadCase& load : model.load_cases) {
    for (const auto& [terms, value] : load.prescriptions) {
      for (const fem::NodalTerm& term : terms) {
        if (value != 0) nodes.push_back(term.node);
      }
    }
  }
  return each_once(std::move(nodes));
}

/// For each node, the greatest density of an element that has it.
std::vector<double> densest_at(const fem::Model& model, const Portion& portion, const std::vector<int>& nodes,
                               std::span<const double> density) {
  std::vector<double> densest(nodes.size());
  for_elements_at(model, portion, nodes,
                  [&](std::size_t k, std::size_t element) { densest[k] = std::max(densest[k], density[element]); });
  portion.processes().max(densest);
  return densest;
}

/// A piece, or on ranks this process's fragment of one.
struct Piece {
  std::vector<std::size_t> elements{};
  bool counts = true;  ///< True for one fragment of each piece.
  bool loaded = false;
  bool has_region = false;
};

std::vector<Piece> pieces_of(const Problem& problem, const Portion& portion, const Mask& material) {
  Mask regions(material.size());
  for (std::size_t j = 0; j < regions.size(); ++j) regions[j] = problem.fill(portion.element(j)) == Fill::solid;
  Mask loaded = problem.model.has_body_loads() ? regions : Mask(material.size());
  for_elements_at(problem.model, portion, driven_nodes(problem.model),
                  [&](std::size_t /*node*/, std::size_t element) { loaded[element] = true; });
  const Pieces found = std::holds_alternative<fem::Mesh>(problem.model.geometry)
                           ? Pieces(problem.model, material)
                           : Pieces(portion, material, Contact::corner);
  const std::vector<double> loaded_cells = found.count(loaded);
  const std::vector<double> region_cells = found.count(regions);
  std::vector<Piece> pieces;
  for (std::size_t k = 0; k < found.fragments().size(); ++k) {
    const Pieces::Fragment& fragment = found.fragments()[k];
    pieces.push_back({fragment.cells, fragment.first, loaded_cells[k] > 0, region_cells[k] > 0});
  }
  return pieces;
}

/// The tips of a conductor's branches fade out, and break into specks that nobody misses.
void drop_specks(std::vector<Piece>& pieces, std::size_t elements) {
  constexpr std::size_t specks_in_a_part = 100;
  std::erase_if(pieces, [&](const Piece& piece) {
    return !piece.loaded && !piece.has_region && specks_in_a_part * piece.elements.size() < elements;
  });
}

}  // namespace

Mask part_of(std::span<const double> density) {
  Mask part(density.size());
  for (std::size_t j = 0; j < part.size(); ++j) part[j] = density[j] >= part_level;
  return part;
}

std::vector<std::size_t> load_seats(const Problem& problem, const Portion& portion, std::span<const double> density) {
  const std::vector<int> nodes = loaded_nodes(problem.model);
  const std::vector<double> densest = densest_at(problem.model, portion, nodes, density);
  std::vector<std::size_t> seats;
  for_elements_at(problem.model, portion, nodes, [&](std::size_t k, std::size_t element) {
    if (density[element] == densest[k] && problem.fill(portion.element(element)) == Fill::free)
      seats.push_back(element);
  });
  std::ranges::sort(seats);
  seats.erase(std::unique(seats.begin(), seats.end()), seats.end());
  return seats;
}

std::vector<std::size_t> stray_elements(const Problem& problem, const Portion& portion, const Mask& part) {
  std::vector<std::size_t> strays;
  for (const Piece& piece : pieces_of(problem, portion, part)) {
    if (!piece.loaded && !piece.has_region) strays.insert(strays.end(), piece.elements.begin(), piece.elements.end());
  }
  return strays;
}

Part inspect_part(const Problem& problem, const Portion& portion, std::span<const double> density) {
  const auto count = [&](const std::vector<Piece>& pieces, const auto& holds) {
    const auto here = std::ranges::count_if(pieces, [&](const Piece& piece) { return piece.counts && holds(piece); });
    return static_cast<int>(sum_over(portion.processes(), static_cast<double>(here)));
  };
  Mask domain(density.size());
  for (std::size_t j = 0; j < domain.size(); ++j) domain[j] = problem.fill(portion.element(j)) != Fill::empty;
  const Mask part = part_of(density);
  std::vector<Piece> pieces = pieces_of(problem, portion, part);
  const bool is_tree = void_carries_load(problem.model);
  if (is_tree) drop_specks(pieces, static_cast<std::size_t>(std::ranges::count(part, true)));
  // Each sink may have a tree of its own.
  const int forced =
      count(is_tree ? pieces : pieces_of(problem, portion, domain), [](const Piece& piece) { return piece.loaded; });
  const auto idle = [](const Piece& piece) { return piece.has_region && !piece.loaded; };
  const std::vector<double> under_loads = densest_at(problem.model, portion, loaded_nodes(problem.model), density);
  const auto bare_loads = std::ranges::count_if(under_loads, [](double rho) { return rho < part_level; });
  double made = 0;
  double designed = 0;
  for (std::size_t j = 0; j < density.size(); ++j) {
    const double volume = problem.model.element_volume(portion.element(j));
    made += part[j] ? volume : 0;
    designed += density[j] * volume;
  }
  made = sum_over(portion.processes(), made);
  designed = sum_over(portion.processes(), designed);
  return {.loose_pieces = std::max(0, count(pieces, std::not_fn(idle)) - forced),
          .bare_loads = static_cast<int>(bare_loads),
          .idle_regions = count(pieces, idle),
          .swelling = made > 0 ? made / designed : 1};
}

}  // namespace topopt_deflate::topopt
