#include "topopt/chain/chain.hpp"

#include <algorithm>

#include "topopt/chain/filter.hpp"
#include "topopt/chain/rule_links.hpp"

namespace topopt_deflate::topopt {

Chain::Chain(const Problem& problem, const DesignSpace& space, const Settings& settings, const deflation::Team& team)
    : space_(space), team_(team) {
  links_.push_back(make_filter(problem, settings, team.threads(), space.portion.processes()));
  outputs_.emplace_back(space.portion.size());
  if (!space.blank) return;
  Vector full(space.portion.size(), 1.0);
  space.impose_regions(full);
  links_[0]->apply(full, outputs_[0]);
  links_.push_back(make_rule_links(*space.blank, outputs_[0]));
  outputs_.push_back(std::move(full));
}

void Chain::set_variables(std::span<const double> x, const StageParameters& parameters) {
  for (std::size_t k = 0; k < links_.size(); ++k) {
    links_[k]->set_roughness(parameters.roughness);
    links_[k]->apply(k == 0 ? x : outputs_[k - 1], outputs_[k]);
    space_.impose_regions(outputs_[k]);
  }
  project_into(physical_, parameters.beta, projection_threshold);
  is_sharpened_ = parameters.compared_beta > parameters.beta;
  if (is_sharpened_) project_into(sharpened_, parameters.compared_beta, projection_threshold);
  is_eroded_ = parameters.erosion > 0;
  if (is_eroded_) project_into(eroded_, parameters.beta, projection_threshold + parameters.erosion);
}

void Chain::set_density(Vector density) {
  physical_.values = std::move(density);
  space_.impose_regions(physical_.values);
  is_eroded_ = is_sharpened_ = false;
}

void Chain::project_into(Projected& field, double beta, double eta) {
  field.values.resize(filtered().size());
  field.projection = {beta, eta};
  team_.for_blocks(filtered().size(), [&](std::size_t begin, std::size_t end) {
    const auto block = [&](auto& whole) { return std::span(whole).subspan(begin, end - begin); };
    field.projection.apply(block(filtered()), block(field.values));
  });
  space_.impose_regions(field.values);
}

const Chain::Projected& Chain::projected(Density which) const {
  if (which == Density::load_bearing && is_eroded_) return eroded_;
  return which == Density::compared && is_sharpened_ ? sharpened_ : physical_;
}

void Chain::pull_back_projection(Density which, std::span<double> gradient) const {
  const Projected& field = projected(which);
  field.projection.pull_back(field.values, gradient);
}

double Chain::shortfall() const {
  double sum = 0;
  for (const auto& link : links_) sum += link->shortfall();
  return sum;
}

void Chain::pull_back_links(std::span<double> by_filtered, std::span<double> by_x, double shortfall_weight) {
  for (std::size_t k = links_.size(); k-- > 0;) {
    for (const std::size_t element : space_.fixed) by_filtered[element] = 0;
    links_[k]->pull_back(by_filtered, by_x);
    if (shortfall_weight != 0) links_[k]->add_shortfall_gradient(shortfall_weight, by_x);
    if (k > 0) std::ranges::copy(by_x, by_filtered.begin());
  }
}

}  // namespace topopt_deflate::topopt
