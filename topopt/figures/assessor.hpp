#pragma once

#include <memory>

#include "topopt/shape/raster.hpp"
#include "topopt_deflate/fem/criteria.hpp"
#include "topopt_deflate/topopt/figures.hpp"

namespace topopt_deflate::topopt {

enum class Precision {
  to_compare,  ///< Three or four digits, at a small share of the cost of finding a design.
  to_verify,   ///< Six.
};

/// Works out the figures of one design after another. Each is analysed afresh, so its figures depend on nothing but its
/// density. Fields are those of this process's portion, and ranks give only the static figures.
class Assessor {
 public:
  /// Keeps references to the problem and the processes.
  Assessor(const Problem& problem, const Settings& settings, Criteria criteria, Precision precision,
           const Processes& processes = lone_process());

  /// At first it has those of the settings. The figures are the same on any number.
  void use_threads(int threads);

  Assessment assess(std::span<const double> density);

  /// The part of a design on a grid or a mesh.
  [[nodiscard]] std::optional<Part> judge_part(std::span<const double> density);

 private:
  /// The elements of this process's portion, with their nodes.
  [[nodiscard]] const fem::Model& own_model() const { return block_model_ ? *block_model_ : problem_.model; }

  fem::Solver& fresh_solver();
  void add_stress(std::span<const double> density, const fem::Response& response, Assessment& found) const;
  [[nodiscard]] std::optional<double> mass(std::span<const double> density) const;

  const Problem& problem_;
  Portion portion_;
  std::optional<fem::Model> block_model_;
  double penal_;
  double emin_;
  Criteria criteria_;
  double mode_tolerance_;
  fem::SolverOptions solver_options_;
  std::unique_ptr<fem::Solver> solver_;
  Mask stress_counts_;
};

}  // namespace topopt_deflate::topopt
