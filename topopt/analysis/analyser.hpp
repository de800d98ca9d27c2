#pragma once

#include <any>
#include <map>
#include <memory>
#include <typeindex>

#include "fem/loads/body_forces.hpp"
#include "fem/products/energies.hpp"
#include "topopt/chain/chain.hpp"
#include "topopt/shape/raster.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::topopt {

/// How many of the threads pay off within one analysis.
int useful_threads(const Problem& problem, int available);

/// One design at a time, on its way x -> chain -> SIMP -> solve, with the storage that one thread of work needs. All
/// queries describe the design last set.
class Analyser {
 public:
  Analyser(const Problem& problem, const DesignSpace& space, const Settings& settings, int threads);

  /// Makes what follows independent of what was done before. Analyses are made on `coarse`, if it is given; it must
  /// outlive the analyser.
  void restart(const fem::Model* coarse = nullptr, double tolerance = fem::SolverOptions().tolerance);

  /// Drops the solvers of a large model, and with them the last analysis. Call `restart` before the next.
  void save_memory();

  void set_variables(std::span<const double> x, const StageParameters& parameters);
  void set_density(Vector density);
  void analyze(double penal);

  /// Repeats the last analysis with a new factor, if a direct solver has made do with an old one.
  void make_exact();

  /// Analyses the design that has these elements solid and no others. Null if the solver cannot. It takes the place of
  /// the last analysis.
  const fem::Response* analyze_part(const Mask& part);

  /// Analyses and inspects the part of this density, on a grid or a mesh. That replaces the design.
  Part judge_part(std::span<const double> density);

  [[nodiscard]] double value(const Response& response) const;

  /// The figure for which the value stands in, or else the value.
  [[nodiscard]] double exact(const Response& response) const;

  /// Writes `weight` times the response's gradient by the filtered field.
  void gradient(const Response& response, double weight, std::span<double> by_filtered) const;

  /// The compliance's derivative by each physical density; 0 where an element is not free.
  [[nodiscard]] Vector compliance_gradient() const;

  [[nodiscard]] double compliance() const { return response_->compliance(); }
  [[nodiscard]] const Vector& energies() const { return response_->energies; }
  [[nodiscard]] bool solver_fell_back() const { return response_->fell_back; }
  [[nodiscard]] const Softness& softness() const { return formulation_.softness; }
  [[nodiscard]] double volume_fraction() const { return volume_fraction_; }
  [[nodiscard]] const Vector& density() const { return chain_.density(); }
  [[nodiscard]] Analysis analysis(Vector variables) const;

  [[nodiscard]] Chain& chain() { return chain_; }
  [[nodiscard]] const Chain& chain() const { return chain_; }
  [[nodiscard]] const deflation::Team& team() const { return team_; }

 private:
  class View;

  const Problem& problem_;
  const DesignSpace& space_;
  double emin_;
  Formulation formulation_;
  std::array<bool, 3> symmetry_;
  deflation::Team team_;
  Chain chain_;
  fem::SolverOptions solver_options_;
  double tolerance_ = solver_options_.tolerance;  // that the caller asked for
  fem::SolverKind solver_kind_;
  std::map<const fem::Model*, std::unique_ptr<fem::Solver>> solvers_;  // by coarse model
  fem::Solver* solver_ = nullptr;
  const fem::Response* response_ = nullptr;
  double volume_fraction_ = 0;
  Vector factors_;
  Vector factor_slopes_;
  double norm_power_ = StageParameters().norm_power;

  // For responses that need more than the compliance.
  std::optional<fem::Model> block_model_;
  Mask stress_counts_;
  fem::EnergyFunction add_energies_;
  std::vector<fem::BodyForces> body_forces_;
  mutable std::map<std::type_index, std::any> memos_;
};

}  // namespace topopt_deflate::topopt
