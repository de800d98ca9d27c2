#include "topopt/analysis/coarse_solver.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "topopt/analysis/half_solver.hpp"
#include "topopt/shape/raster.hpp"

namespace topopt_deflate::topopt {
namespace {

constexpr double least_saving = 2;  // in cells
constexpr int fewest_cells = 8;     // along an axis that had as many

/// Means over the cells of a coarser grid of the same box, and their transpose.
class Restriction {
 public:
  Restriction(const Portion& fine, const Portion& coarse)
      : transfer_(
            fine.processes(), [&](int rank) { return coarse.block(rank); },
            [&](int rank) { return covering(fine.block(rank), fine.whole().end, coarse.whole().end); }),
        fine_(fine.block().counts()),
        coarse_(transfer_.wanted().counts()),
        covered_(transfer_.wanted().size()),
        line_(coarse_[0]) {
    for (int axis = 0; axis < 3; ++axis) {
      // In units of 1 / (n m), a fine cell is m long and a coarse one n.
      const long n = fine.whole().end[axis];
      const long m = coarse.whole().end[axis];
      for (long i = fine.block().begin[axis]; i < fine.block().end[axis]; ++i) {
        const long inside = std::min((i + 1) * m, (i * m / n + 1) * n) - i * m;
        const int first = static_cast<int>(i * m / n) - transfer_.wanted().begin[axis];
        const auto share = [&](long length) { return static_cast<double>(length) / static_cast<double>(n); };
        overlaps_[axis].push_back(
            {{{first, share(inside)}, {std::min(first + 1, coarse_[axis] - 1), share(m - inside)}}});
      }
    }
  }

  void average(std::span<const double> fine, std::span<double> coarse) {
    std::ranges::fill(covered_, 0.0);
    for (int row = 0; row < fine_[1] * fine_[2]; ++row) {
      std::ranges::fill(line_, 0.0);
      for (int i = 0; i < fine_[0]; ++i) {
        for (const Overlap& x : overlaps_[0][i]) line_[x.cell] += x.share * fine[row * fine_[0] + i];
      }
      for_coarse_rows(row, [&](int first, double share) {
        for (int i = 0; i < coarse_[0]; ++i) covered_[first + i] += share * line_[i];
      });
    }
    transfer_.give_back(covered_, coarse);
  }

  void pull_back(std::span<const double> coarse, std::span<double> fine) {
    transfer_.fetch(coarse, covered_);
    for (int row = 0; row < fine_[1] * fine_[2]; ++row) {
      std::ranges::fill(line_, 0.0);
      for_coarse_rows(row, [&](int first, double share) {
        for (int i = 0; i < coarse_[0]; ++i) line_[i] += share * covered_[first + i];
      });
      for (int i = 0; i < fine_[0]; ++i) {
        const auto& [a, b] = overlaps_[0][i];
        fine[row * fine_[0] + i] = a.share * line_[a.cell] + b.share * line_[b.cell];
      }
    }
  }

 private:
  struct Overlap {
    int cell;
    double share;  // of the coarse cell
  };

  /// The coarse cells that a block of fine ones overlaps.
  static fem::Block covering(const fem::Block& block, const fem::Triple& fine, const fem::Triple& coarse) {
    fem::Block result;
    for (int axis = 0; axis < 3; ++axis) {
      const long m = coarse[axis];
      result.begin[axis] = static_cast<int>(block.begin[axis] * m / fine[axis]);
      result.end[axis] = static_cast<int>((block.end[axis] * m + fine[axis] - 1) / fine[axis]);
    }
    return result;
  }

  template <class Body>
  void for_coarse_rows(int row, const Body& body) const {
    for (const Overlap& z : overlaps_[2][row / fine_[1]]) {
      for (const Overlap& y : overlaps_[1][row % fine_[1]]) {
        if (y.share * z.share > 0) body((z.cell * coarse_[1] + y.cell) * coarse_[0], y.share * z.share);
      }
    }
  }

  BlockTransfer transfer_;
  fem::Triple fine_;                                             // the counts of this process's fine cells,
  fem::Triple coarse_;                                           // and of the coarse ones that they overlap
  std::vector<double> covered_;                                  // a field on the latter
  std::array<std::vector<std::array<Overlap, 2>>, 3> overlaps_;  // for each axis and fine cell
  std::vector<double> line_;
};

class CoarseSolver final : public fem::Solver {
 public:
  CoarseSolver(const Portion& fine, const Portion& coarse, std::unique_ptr<fem::Solver> solver)
      : restriction_(fine, coarse), solver_(std::move(solver)), factors_(coarse.size()) {
    response_.energies.resize(fine.size());
  }

  const fem::Response& analyze(std::span<const double> factors) override {
    restriction_.average(factors, factors_);
    const fem::Response& coarse = solver_->analyze(factors_);
    response_.compliances = coarse.compliances;
    response_.strain_energies = coarse.strain_energies;
    response_.fell_back = coarse.fell_back;
    restriction_.pull_back(coarse.energies, response_.energies);
    if (!coarse.body_works.empty()) {
      response_.body_works.resize(factors.size());
      restriction_.pull_back(coarse.body_works, response_.body_works);
    }
    return response_;
  }

  void weigh(std::span<const double> shares) override {
    restriction_.average(shares, factors_);
    solver_->weigh(factors_);
  }

  void restart() override { solver_->restart(); }

 private:
  Restriction restriction_;
  std::unique_ptr<fem::Solver> solver_;
  std::vector<double> factors_;
  fem::Response response_;
};

/// A slot or a hole that fills no coarse cell would carry load.
bool shows_voids(const Problem& problem, const fem::Grid& coarse, const Processes& processes) {
  const Portion fine(problem.model.geometry, processes);
  std::vector<double> empty(fine.size());
  for (std::size_t cell = 0; cell < empty.size(); ++cell)
    empty[cell] = problem.fill(fine.element(cell)) == Fill::empty ? 1 : 0;
  const Raster raster(coarse, processes);
  std::vector<double> shares(raster.portion().size());
  Restriction(fine, raster.portion()).average(empty, shares);
  const Mask near_void =
      raster.dilated(raster.where([&](std::size_t cell) { return shares[cell] > 0.999; }), {2, 2, 2});
  return !anywhere(processes,
                   raster.where([&](std::size_t cell) { return shares[cell] > 0 || near_void[cell]; }) != near_void);
}

bool has_partial_body_loads(const fem::Model& model) {
  return std::ranges::any_of(model.load_cases, [](const fem::LoadCase& load) {
    return std::ranges::any_of(load.body_loads, [](const fem::BodyLoad& body) { return !body.elements.empty(); });
  });
}

/// Supports move to the nearest node, and forces and springs are shared among the corners of their cell. Masses and an
/// output play no part in a compliance.
fem::Model moved_to(const fem::Model& model, const fem::Grid& coarse) {
  const auto place = [&](int node) {
    fem::Point at = model.node(node);
    for (int axis = 0; axis < 3; ++axis) {
      at[axis] = axis < coarse.dimension ? (at[axis] - coarse.origin[axis]) / coarse.spacing[axis] : 0;
      if (std::abs(at[axis] - std::round(at[axis])) < 1e-6) at[axis] = std::round(at[axis]);
    }
    return at;
  };
  const auto nearest = [&](int node) {
    const fem::Point at = place(node);
    const auto index = [&](int axis) { return static_cast<int>(std::lround(at[axis])); };
    return coarse.node_at(index(0), index(1), index(2));
  };
  const auto corners = [&](int node) {
    const fem::Point at = place(node);
    std::vector<std::pair<int, double>> shares;
    for (int corner = 0; corner < 8; ++corner) {
      std::array<int, 3> index{};
      double share = 1;
      for (int axis = 0; axis < 3; ++axis) {
        index[axis] = static_cast<int>(at[axis]) + (corner >> axis & 1);
        share *= 1 - std::abs(at[axis] - index[axis]);
      }
      if (share > 0) shares.emplace_back(coarse.node_at(index[0], index[1], index[2]), share);
    }
    return shares;
  };
  // A member that is added to these structs stops this from compiling, until it is moved here too.
  const auto& [geometry, supports, load_cases, substances, constraints, springs, masses, physics, output] = model;
  fem::Model result{.geometry = coarse, .substances = substances, .physics = physics};
  for (const fem::Support& support : supports) result.supports.push_back({nearest(support.node), support.axis});
  for (const auto& [stretch, stiffness] : springs) {
    for (const auto& [node, share] : corners(stretch[0].node))
      result.springs.push_back({{{node, stretch[0].axis, stretch[0].factor}}, share * stiffness});
  }
  for (const auto& [name, forces, prescriptions, body_loads] : load_cases) {
    fem::LoadCase moved{.prescriptions = prescriptions, .body_loads = body_loads};
    for (fem::Prescription& held : moved.prescriptions) held.of[0].node = nearest(held.of[0].node);
    for (const auto& [fine_node, force] : forces) {
      for (const auto& [node, share] : corners(fine_node))
        moved.forces.push_back({node, {share * force[0], share * force[1], share * force[2]}});
    }
    result.load_cases.push_back(std::move(moved));
  }
  return result;
}

/// Supports that move may fall together, or under a load.
bool still_works(const fem::Model& fine, const fem::Model& coarse) {
  const auto unsupported = [](const fem::Model& model, std::size_t load_case) {
    double total = 0;
    for (const auto& [dof, force] : model.sparse_load(load_case)) total += std::abs(force);
    return total;
  };
  for (std::size_t c = 0; c < fine.load_cases.size(); ++c) {
    if (unsupported(coarse, c) < 0.9 * unsupported(fine, c) || find_contradiction(coarse, c)) return false;
  }
  return !find_rigid_motion(coarse, coarse.supports);
}

}  // namespace

bool acts_on_single_nodes(const fem::Model& model) {
  const auto is_single = [](const fem::Combination& terms) { return terms.size() == 1; };
  return model.constraints.empty() && std::ranges::all_of(model.springs, is_single, &fem::Spring::stretch) &&
         std::ranges::all_of(model.load_cases, [&](const fem::LoadCase& load) {
           return std::ranges::all_of(load.prescriptions, is_single, &fem::Prescription::of);
         });
}

std::shared_ptr<const fem::Model> coarsen(const Problem& problem, double cell_size, const Processes& processes) {
  const auto* const fine = std::get_if<fem::Grid>(&problem.model.geometry);
  if (fine == nullptr || cell_size <= 0 || !acts_on_single_nodes(problem.model) ||
      has_partial_body_loads(problem.model))
    return nullptr;
  fem::Grid coarse = *fine;
  for (int axis = 0; axis < fine->dimension; ++axis) {
    const double length = fine->cells[axis] * fine->spacing[axis];
    const double wanted = std::max<double>(std::ceil(length / cell_size - 1e-6), fewest_cells);
    coarse.cells[axis] = static_cast<int>(std::min<double>(wanted, fine->cells[axis]));
    coarse.spacing[axis] = length / coarse.cells[axis];
  }
  if (least_saving * static_cast<double>(coarse.element_count()) > static_cast<double>(fine->element_count()))
    return nullptr;
  fem::Model model = moved_to(problem.model, coarse);
  if (fem::split(coarse.cells, processes.size()) && shows_voids(problem, coarse, processes) &&
      still_works(problem.model, model))
    return std::make_shared<const fem::Model>(std::move(model));
  return coarsen(problem, cell_size / 2, processes);
}

std::unique_ptr<fem::Solver> make_coarse_solver(const fem::Model& fine, const fem::Model& coarse,
                                                fem::SolverOptions options, const Processes& processes,
                                                const std::array<bool, 3>& symmetry) {
  if (options.kind == fem::SolverKind::multigrid) options.kind = fem::SolverKind::automatic;  // it may now be small
  if (std::holds_alternative<fem::Mesh>(coarse.geometry)) return make_solver(coarse, options);
  const Portion portion(coarse.geometry, processes);
  return std::make_unique<CoarseSolver>(Portion(fine.geometry, processes), portion,
                                        make_symmetric_solver(coarse, portion, symmetry, options));
}

}  // namespace topopt_deflate::topopt
