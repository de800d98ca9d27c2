#include "fem/solvers/algebraic/couplings.hpp"

#include <algorithm>
#include <cmath>

#include "fem/products/stiffness_product.hpp"

namespace topopt_deflate::fem::algebraic {

Couplings::Couplings(const System& system) : dependents(system.reduction.dependents()), springs(system.model.springs) {
  const std::vector<bool>& is_eliminated = system.reduction.eliminated();
  for (int dof = 0; dof < std::ssize(is_eliminated); ++dof) {
    if (is_eliminated[dof]) eliminated.push_back(dof);
  }
}

Couplings Couplings::shortened() const {
  constexpr std::size_t most_terms = 64;
  Couplings result = *this;
  std::erase_if(result.dependents, [](const Reduction::Dependent& row) { return row.masters.size() > most_terms; });
  for (Spring& spring : result.springs) {
    if (spring.stretch.size() <= most_terms) continue;
    NodalTerm largest =
        std::ranges::max(spring.stretch, {}, [](const NodalTerm& term) { return std::abs(term.factor); });
    largest.factor = 0;
    for (const NodalTerm& term : spring.stretch) largest.factor += std::abs(term.factor);
    spring.stretch = {largest};
  }
  return result;
}

void Couplings::multiply(MeshProduct& elements, std::span<const double> factors, double unit, std::span<const double> x,
                         std::span<double> product) {
  if (!dependents.empty()) {
    expanded.assign(x.begin(), x.end());
    set_dependents(dependents, expanded);
    x = expanded;
  }
  elements.multiply(factors, x, product);
  add_spring_forces(springs, 3, x, product, unit);
  pass_to_masters(dependents, product);
  for (const int dof : eliminated) product[dof] = 0;
}

}  // namespace topopt_deflate::fem::algebraic
