#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fem/loads/restraints.hpp"

namespace topopt_deflate::fem {

/// Solves restraints for some degrees of freedom, so that all displacements that keep them are u = T q + u0. The vector
/// q is as long as u, and 0 where that is held or depends on others.
class Reduction {
 public:
  struct Share {
    int dof;
    double factor;
  };

  /// A row of T.
  struct Dependent {
    int dof;
    std::vector<Share> masters;  ///< None of them is held or dependent.
  };

  /// The offsets are those of the restraints' load cases.
  Reduction(const Model& model, const Restraints& restraints);

  [[nodiscard]] const std::vector<Dependent>& dependents() const { return dependents_; }

  /// For each degree of freedom, whether it is held or dependent.
  [[nodiscard]] const std::vector<bool>& eliminated() const { return eliminated_; }

  /// The entries of u0 that are not 0, for the k-th of the restraints' load cases.
  [[nodiscard]] const std::vector<Share>& offset(std::size_t k) const { return offsets_[k]; }

  /// A node at which the values of that load case cannot all be kept.
  [[nodiscard]] std::optional<int> contradiction(std::size_t k) const { return contradictions_[k]; }

  /// Replaces q by T q, and a load f by T' f.
  void expand(std::span<double> q) const;
  void condense(std::span<double> load) const;

 private:
  std::vector<bool> eliminated_;
  std::vector<int> held_;
  std::vector<Dependent> dependents_;
  std::vector<std::vector<Share>> offsets_;
  std::vector<std::optional<int>> contradictions_;
};

/// What `expand` and `condense` do with these rows of T.
void set_dependents(std::span<const Reduction::Dependent> rows, std::span<double> q);
void pass_to_masters(std::span<const Reduction::Dependent> rows, std::span<double> load);

}  // namespace topopt_deflate::fem
