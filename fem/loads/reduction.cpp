// Sparse Gaussian elimination of the equations sum(factor u) = value, with a value for each load case.

#include "fem/loads/reduction.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>

namespace topopt_deflate::fem {
namespace {

/// A factor or a value that has shrunk to this share of the terms that made it is rounding. Decks give coordinates
/// with six or seven digits, so equations that are meant to repeat each other agree no better.
constexpr double cancelled = 1e-6;
constexpr double least_pivot = 0.2;  // of the greatest factor in its equation

/// A sum that knows how large its terms were.
struct Tally {
  double value = 0;
  double size = 0;

  void add(double term) {
    value += term;
    size += std::abs(term);
  }
  [[nodiscard]] bool vanishes() const { return std::abs(value) <= cancelled * size; }
};

struct Equation {
  std::map<int, Tally> factors{};  // by degree of freedom
  std::vector<Tally> values{};
};

class Elimination {
 public:
  /// u_dof = sum(factor u_master) + value
  struct Solved {
    Reduction::Dependent row;
    std::vector<double> values;
  };

  Elimination(std::size_t dofs, std::size_t cases) : order_(dofs, -1), uses_(dofs), conflicts_(cases) {}

  void announce(int dof) { ++uses_[dof]; }

  void add(Equation equation) {
    const int first = equation.factors.begin()->first;
    substitute(equation);
    if (equation.factors.empty()) {
      for (std::size_t c = 0; c < conflicts_.size(); ++c) {
        if (!equation.values[c].vanishes() && !conflicts_[c]) conflicts_[c] = first;
      }
      return;
    }
    const int pivot = choose_pivot(equation);
    order_[pivot] = static_cast<int>(solved_.size());
    solved_.push_back(solve_for(pivot, equation));
  }

  /// Rewrites each solution in the degrees of freedom that stayed free.
  std::vector<Solved> finish() {
    for (std::size_t k = solved_.size(); k-- > 0;) {
      Solved& later = solved_[k];
      Equation equation{.values = std::vector<Tally>(conflicts_.size())};
      for (const auto& [dof, factor] : later.row.masters) equation.factors[dof].add(-factor);
      for (std::size_t c = 0; c < conflicts_.size(); ++c) equation.values[c].add(later.values[c]);
      substitute(equation);
      equation.factors[later.row.dof].add(1);
      later = solve_for(later.row.dof, equation);
    }
    return std::move(solved_);
  }

  [[nodiscard]] const std::vector<std::optional<int>>& conflicts() const { return conflicts_; }

 private:
  /// A solution names only degrees of freedom that were solved for later, so each is met once if the earliest goes
  /// first.
  void substitute(Equation& equation) const {
    std::set<int> pending;
    for (const auto& [dof, factor] : equation.factors) pending.insert(order_[dof]);
    for (auto next = pending.upper_bound(-1); next != pending.end(); ++next) {
      const auto& [row, values] = solved_[*next];
      const Tally factor = equation.factors.extract(row.dof).mapped();
      if (factor.vanishes()) continue;
      for (std::size_t c = 0; c < values.size(); ++c) equation.values[c].add(-factor.value * values[c]);
      for (const auto& [dof, share] : row.masters) {
        equation.factors[dof].add(factor.value * share);
        pending.insert(order_[dof]);
      }
    }
    std::erase_if(equation.factors, [&](const auto& entry) { return entry.second.vanishes(); });
  }

  /// Of those with a large factor, the one that the fewest equations name, since that causes the least fill.
  [[nodiscard]] int choose_pivot(const Equation& equation) const {
    double greatest = 0;
    for (const auto& [dof, factor] : equation.factors) greatest = std::max(greatest, std::abs(factor.value));
    const auto rank = [&](const auto& entry) {
      const double size = std::abs(entry.second.value);
      return std::tuple(size < least_pivot * greatest, uses_[entry.first], -size);
    };
    return std::ranges::min_element(equation.factors, {}, rank)->first;
  }

  static Solved solve_for(int pivot, const Equation& equation) {
    const double divisor = equation.factors.at(pivot).value;
    Solved solved{{pivot, {}}, {}};
    for (const auto& [dof, factor] : equation.factors) {
      if (dof != pivot) solved.row.masters.push_back({dof, -factor.value / divisor});
    }
    for (const Tally& value : equation.values) solved.values.push_back(value.value / divisor);
    return solved;
  }

  std::vector<int> order_;  // for each degree of freedom, its place among the solved ones, or -1
  std::vector<int> uses_;
  std::vector<Solved> solved_;
  std::vector<std::optional<int>> conflicts_;
};

/// The values that the load cases prescribe, by combination. A single term has the factor 1.
struct Values {
  Values(const Model& model, std::span<const std::size_t> cases) : of_cases(cases.size()), conflicts(cases.size()) {
    for (std::size_t k = 0; k < cases.size(); ++k) {
      for (const Prescription& held : model.load_cases[cases[k]].prescriptions) {
        Combination row = tidied(held.of);
        const double value = row.size() == 1 ? held.value / std::exchange(row[0].factor, 1) : held.value;
        const double kept = row.empty() ? 0 : of_cases[k].try_emplace(row, value).first->second;
        if (std::abs(kept - value) > cancelled * std::abs(value)) conflicts[k] = held.of.front().node;
      }
    }
  }

  std::vector<std::map<Combination, double>> of_cases;
  std::vector<std::optional<int>> conflicts;
};

}  // namespace

Reduction::Reduction(const Model& model, const Restraints& restraints)
    : eliminated_(model.dof_count()), offsets_(restraints.cases.size()) {
  const int axes = model.unknowns_per_node();
  const Values values(model, restraints.cases);
  Elimination elimination(eliminated_.size(), offsets_.size());
  const auto add = [&](const Combination& row) {
    Equation equation;
    for (const auto& [node, axis, factor] : row) equation.factors[node * axes + axis].add(factor);
    for (const std::map<Combination, double>& of_case : values.of_cases) {
      const auto found = of_case.find(row);
      equation.values.emplace_back().add(found == of_case.end() ? 0 : found->second);
    }
    elimination.add(std::move(equation));
  };
  for (const Combination& row : restraints.constraints) {
    for (const NodalTerm& term : row) elimination.announce(term.node * axes + term.axis);
  }
  for (const auto& [node, axis] : restraints.supports) add({{node, axis}});
  // Long equations go last, or they would be copied into the short ones.
  std::vector<std::reference_wrapper<const Combination>> rows(restraints.constraints.begin(),
                                                              restraints.constraints.end());
  std::ranges::stable_sort(rows, {}, [](const Combination& row) { return row.size(); });
  for (const Combination& row : rows) add(row);

  for (auto& [row, offsets] : elimination.finish()) {
    eliminated_[row.dof] = true;
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      if (offsets[k] != 0) offsets_[k].push_back({row.dof, offsets[k]});
    }
    if (row.masters.empty()) {
      held_.push_back(row.dof);
    } else {
      dependents_.push_back(std::move(row));
    }
  }
  contradictions_ = values.conflicts;
  for (std::size_t k = 0; k < offsets_.size(); ++k) {
    if (const std::optional<int> dof = elimination.conflicts()[k]) contradictions_[k] = *dof / axes;
  }
}

void Reduction::expand(std::span<double> q) const {
  for (const int dof : held_) q[dof] = 0;
  set_dependents(dependents_, q);
}

void Reduction::condense(std::span<double> load) const {
  for (const int dof : held_) load[dof] = 0;
  pass_to_masters(dependents_, load);
}

void set_dependents(std::span<const Reduction::Dependent> rows, std::span<double> q) {
  for (const Reduction::Dependent& row : rows) {
    double sum = 0;
    for (const auto& [dof, factor] : row.masters) sum += factor * q[dof];
    q[row.dof] = sum;
  }
}

void pass_to_masters(std::span<const Reduction::Dependent> rows, std::span<double> load) {
  for (const Reduction::Dependent& row : rows) {
    const double force = std::exchange(load[row.dof], 0);
    for (const auto& [dof, factor] : row.masters) load[dof] += factor * force;
  }
}

std::optional<int> find_contradiction(const Model& model, std::size_t load_case) {
  for (Restraints& restraints : group_by_restraints(model, model.supports)) {
    if (std::ranges::count(restraints.cases, load_case) == 0) continue;
    restraints.cases = {load_case};
    return Reduction(model, restraints).contradiction(0);
  }
  return std::nullopt;
}

}  // namespace topopt_deflate::fem
