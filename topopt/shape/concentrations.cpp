#include "topopt/shape/concentrations.hpp"

#include <algorithm>

#include "topopt_deflate/fem/criteria.hpp"

namespace topopt_deflate::topopt {

Mask clear_of_concentrations(const fem::Model& model, const Portion& portion, double reach) {
  std::vector<fem::Point> points;
  for (const int node : concentrated_nodes(model)) points.push_back(model.node(node));
  std::ranges::sort(points);
  Mask clear(portion.size(), true);
  reach *= 1 + 1e-12;  // a centre exactly that far away is left out, however it is rounded
  for (std::size_t j = 0; j < clear.size() && !points.empty(); ++j) {
    const fem::Point centre = model.element_centre(portion.element(j));
    auto near =
        std::ranges::lower_bound(points, centre[0] - reach, {}, [](const fem::Point& point) { return point[0]; });
    for (; clear[j] && near != points.end() && (*near)[0] <= centre[0] + reach; ++near)
      clear[j] = fem::Box{*near, centre}.diagonal() > reach;
  }
  return clear;
}

}  // namespace topopt_deflate::topopt
