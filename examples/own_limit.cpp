// A limit of one's own: the stiffest MBB beams that sag by no more than a bound at a point away from the load. The
// gradient needs an adjoint solve, and is checked before the search.
//
//   scripts/test -R Examples   (builds it)
//   build/examples/own_limit

#include <iostream>
#include <vector>

#include "topopt_deflate/topopt/search.hpp"

namespace {

namespace fem = topopt_deflate::fem;
namespace topopt = topopt_deflate::topopt;

/// a . K_e b, with the stiffness of the solid element.
double element_product(const fem::Model& model, std::size_t element, const std::vector<double>& stiffness,
                       const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<int> unknowns;
  for (const int node : model.element_nodes(element)) unknowns.insert(unknowns.end(), {2 * node, 2 * node + 1});
  double sum = 0;
  auto entry = stiffness.begin();
  for (const int row : unknowns) {
    for (const int column : unknowns) sum += a[row] * *entry++ * b[column];
  }
  return sum;
}

/// s = -u_y at a node. With K lambda = ds/du, the derivative by a density is -E'(rho_e) lambda . K_e u.
topopt::Response sag_at(int node) {
  const int unknown = 2 * node + 1;
  return {.name = "sag",
          .value = [=](const topopt::State& state) { return -state.analysis().displacements[0][unknown]; },
          .gradient =
              [=](const topopt::State& state, double weight, std::span<double> gradient) {
                const fem::Model& model = state.problem().model;
                std::vector<double> adjoint(model.dof_count());
                adjoint[unknown] = -1;
                state.solve({&adjoint, 1});
                const std::vector<double> stiffness = model.element_stiffness(0);  // all cells of a grid are alike
                for (std::size_t e = 0; e < gradient.size(); ++e) {
                  gradient[e] = -weight * state.stiffness_slopes()[e] *
                                element_product(model, e, stiffness, adjoint, state.analysis().displacements[0]);
                }
              }};
}

}  // namespace

int main() {
  const topopt::Problem small = topopt::mbb({9, 3});
  const double error =
      check_gradient(small, topopt::default_settings(small, 0.5), sag_at(4), std::vector(27, 0.5)).error;
  std::cout << "gradient error " << error << '\n';
  if (!(error < 1e-5)) return 1;

  const topopt::Problem problem = topopt::mbb({60, 20});
  topopt::Settings settings = topopt::default_settings(problem, 0.5);
  settings.iters = 1;
  const int middle_of_the_lower_edge = 30;
  settings.formulation.limits = {{sag_at(middle_of_the_lower_edge), topopt::Side::at_most, 110}};
  topopt::find_designs(problem, settings, {.on_design = [](const topopt::Design& design) {
                         std::cout << "design " << design.index << ", compliance " << design.analysis.compliance
                                   << ", sag " << design.analysis.limited[0]
                                   << (design.status == topopt::Status::local_optimum ? ", a local optimum\n" : "\n");
                       }});
}
