#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "topopt/design_space.hpp"
#include "topopt/filter.hpp"
#include "topopt/objective.hpp"
#include "topopt/raster.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::topopt {

/// The values of the continued parameters at one stage.
struct Sharpness {
  double beta = 0;
  double penal = 3;

  /// Stiffness is that of the design projected at 0.5 plus this, in which thin members carry nothing.
  double erosion = 0;

  /// Distances are taken on a projection this sharp, where that is above beta.
  double compared_beta = 0;
};

/// Elements that a penalty keeps in the part, or out of it.
struct Holds {
  std::vector<std::size_t> inside{};
  std::vector<std::size_t> outside{};
};

/// A design as deflation remembers it. Single precision is ample for distances.
using Snapshot = std::vector<float>;

/// How many of the threads pay off within one analysis.
int useful_threads(const Problem& problem, int available);

/// The chain x -> filter -> projection -> SIMP -> solve, and its gradients, with the storage that one thread of work
/// needs. All queries describe the design last set.
class Evaluator {
 public:
  Evaluator(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads);

  /// Makes what follows independent of what this evaluator did before. Analyses are made on `coarse`, if it is given;
  /// it must outlive the evaluator.
  void restart(const fem::Model* coarse = nullptr, double tolerance = fem::SolverOptions().tolerance);

  void set_variables(std::span<const double> x, const Sharpness& sharpness);
  void set_uniform_density(double density);

  /// Analyses the design, and returns its compliance.
  double analyze(double penal);

  /// Analyses the design that has these elements solid and no others. Null if the solver cannot. It takes the place of
  /// the last analysis.
  const fem::Response* analyze_part(const Mask& part);

  /// Analyses and inspects the part of this density, on a grid or a mesh.
  Part judge_part(std::span<const double> density);

  /// Adds to the objective a penalty on each held element whose filtered density is not safely on its side of 0.5.
  /// `restart` lets go of them.
  void hold(Holds holds) { holds_ = std::move(holds); }

  /// The optimization problem at one stage: minimize the objective, subject to volume / limit - 1 <= 0.
  /// Its functions set the design of this evaluator.
  [[nodiscard]] deflation::Problem problem(Sharpness sharpness, Objective objective = log_compliance);

  /// Distances to the `known` snapshots, as a map of x. Call it after the problem's objective, at the same x.
  [[nodiscard]] deflation::Map distances(std::vector<std::span<const float>> known);

  /// Shifts `x` uniformly until its volume is on the limit.
  void restore_volume(Vector& x, const Sharpness& sharpness);

  [[nodiscard]] double compliance() const { return response_->compliance(); }
  [[nodiscard]] double volume_fraction() const { return volume_fraction_; }
  [[nodiscard]] const Vector& density() const { return density_.values; }
  [[nodiscard]] double density_distance(const Vector& other) const;
  [[nodiscard]] Snapshot snapshot() const;
  [[nodiscard]] Analysis analysis(Vector variables) const;
  [[nodiscard]] const deflation::Team& team() const { return team_; }
  [[nodiscard]] const Cluster* cluster() const { return space_.portion.cluster(); }

 private:
  struct Projected {
    Vector values;
    Vector slopes;
  };

  void project_field(double beta, double eta, Projected& field);
  [[nodiscard]] Projected& load_bearing() { return is_eroded_ ? eroded_ : density_; }

  /// The field on which distances are taken.
  [[nodiscard]] const Vector& compared() const;

  /// Turns the gradient by a projected field, in `scratch_`, into the gradient by x.
  void pull_back(const Projected& field, std::span<double> gradient);

  /// Returns the penalty on held elements, and adds its gradient by the filtered densities to `scratch_`.
  double add_hold_penalty(const Holds& holds, double beta);

  const Problem& problem_;
  const fem::Model& model_;
  const DesignSpace& space_;
  const Settings& settings_;
  deflation::Team team_;
  std::unique_ptr<Filter> filter_;
  fem::SolverOptions solver_options_;
  bool iterative_;
  std::map<const fem::Model*, std::unique_ptr<fem::Solver>> solvers_;  // by coarse model
  fem::Solver* solver_ = nullptr;
  const fem::Response* response_ = nullptr;
  double volume_fraction_ = 0;
  Vector filtered_;
  Vector variables_;  // kept only where distances are taken on them
  Projected density_;
  Projected eroded_;
  bool is_eroded_ = false;
  Projected sharpened_;
  bool is_sharpened_ = false;
  Vector factors_;
  Vector solved_factors_;  // those of the analysis before
  Vector factor_slope_;
  Vector scratch_;
  std::optional<Holds> holds_;
};

}  // namespace topopt_deflate::topopt
