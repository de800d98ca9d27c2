#include "io/run/facts.hpp"

#include <algorithm>

#include "io/geometry/points.hpp"

namespace topopt_deflate::io {

std::vector<double> total_force(const fem::LoadCase& load, int dimension) {
  Point total{};
  for (const fem::NodalForce& nodal : load.forces) total = total + nodal.force;
  return {total.begin(), total.begin() + dimension};
}

Json facts_of(const Job& job) {
  const fem::Model& model = job.problem.model;
  const auto solid = std::ranges::count(job.problem.regions, topopt::Fill::solid);
  const auto empty = std::ranges::count(job.problem.regions, topopt::Fill::empty);
  Json facts{{"problem", job.name},
             {"dimension", model.dimension()},
             {"elements", model.element_count()},
             {"free_elements", model.element_count() - solid - empty},
             {"solid_elements", solid},
             {"void_elements", empty},
             {"dofs", model.dof_count()},
             {"memory_bytes", static_cast<std::size_t>(job.memory)}};
  for (const fem::LoadCase& load : model.load_cases) {
    facts["load_cases"].push_back({{"name", load.name}, {"force", total_force(load, model.dimension())}});
  }
  return facts;
}

}  // namespace topopt_deflate::io
