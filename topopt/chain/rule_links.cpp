#include "topopt/chain/rule_links.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "topopt/chain/averaging.hpp"
#include "topopt/chain/draw.hpp"
#include "topopt/chain/overhang.hpp"

namespace topopt_deflate::topopt {
namespace {

/// Without those that follow from the others.
MakingRules essential_rules(MakingRules rules) {
  if (rules.overhang && (rules.overhang->axis == rules.extrude || rules.overhang == rules.draw)) rules.overhang.reset();
  if (rules.draw && rules.draw->axis == rules.extrude) rules.draw.reset();
  return rules;
}

/// The axes along which a printed part must not lean. An extrusion does not anyway. A line that is drawn both ways
/// could rest on one neighbouring line at each end, with nothing under its middle.
std::array<bool, 3> upright_axes(const MakingRules& rules, Axis up) {
  std::array<bool, 3> upright{};
  if (rules.extrude) upright[index_of(*rules.extrude)] = true;
  if (rules.draw && rules.draw->sense == Sense::both && rules.draw->axis != up)
    upright[3 - index_of(up) - index_of(rules.draw->axis)] = true;
  return upright;
}

/// Each link keeps what those before it have brought about.
class RuleLinks final : public Link {
 public:
  RuleLinks(const Blank& blank, std::span<const double> ceiling) : blank_(blank), fields_(1, on_cells()) {
    const MakingRules rules = essential_rules(blank.rules);
    std::vector<bool> has_say(blank.regions.size());
    for (std::size_t cell = 0; cell < has_say.size(); ++cell) has_say[cell] = blank.has_say(blank.regions[cell]);
    for (const Tie& tie : ties_of(rules)) {
      add(make_averaging(blank.counts, tie, has_say));
      spread_over_ties(blank.counts, tie, has_say);
    }
    if (rules.draw) add(make_draw(blank, *rules.draw));
    if (!rules.overhang) return;
    run_forward(ceiling);
    const Layers layers(blank.counts, *rules.overhang, upright_axes(rules, rules.overhang->axis));
    add(make_overhang(blank, layers, fields_.back()));
    if (std::ranges::count(blank.fills, Fill::solid) > 0) add(make_support_check(blank, layers));
    sharp_links_ = rules.draw ? 2 : 1;
    add(make_sharp_overhang(blank, layers));
    // Printing may leave slight undercuts. What fills those has support.
    if (rules.draw) add(make_sharp_draw(blank, *rules.draw));
  }

  void set_roughness(double roughness) override {
    left_out_ = roughness > 0 ? sharp_links_ : 0;
    for (const auto& link : links_) link->set_roughness(roughness);
  }

  void apply(std::span<const double> input, std::span<double> output) override {
    run_forward(input);
    if (blank_.sampling) set_solid_cells(fields_[active()], 1);
    if (blank_.sampling) return blank_.sampling->to_elements.apply(fields_[active()], output);
    std::ranges::copy(fields_[active()], output.begin());
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    if (blank_.sampling) {
      blank_.sampling->to_elements.pull_back(by_output, gradient_);
      set_solid_cells(gradient_, 0);
    } else {
      std::ranges::copy(by_output, gradient_.begin());
    }
    run_backward(0, by_input);
  }

  [[nodiscard]] double shortfall() const override {
    double sum = 0;
    for (std::size_t k = 0; k < active(); ++k) sum += links_[k]->shortfall();
    return sum;
  }

  void add_shortfall_gradient(double weight, std::span<double> by_input) override {
    std::vector<double> own(by_input.size());
    std::ranges::fill(gradient_, 0.0);
    run_backward(weight, own);
    std::ranges::transform(by_input, own, by_input.begin(), std::plus());
  }

 private:
  [[nodiscard]] std::vector<double> on_cells() const { return std::vector<double>(blank_.fills.size()); }

  [[nodiscard]] std::size_t active() const { return links_.size() - left_out_; }

  void add(std::unique_ptr<Link> link) {
    links_.push_back(std::move(link));
    fields_.push_back(on_cells());
  }

  void set_solid_cells(std::span<double> field, double value) const {
    for (std::size_t cell = 0; cell < field.size(); ++cell) {
      if (blank_.fills[cell] == Fill::solid) field[cell] = value;
    }
  }

  void run_forward(std::span<const double> input) {
    if (blank_.sampling) {
      blank_.sampling->to_cells.apply(input, fields_[0]);
    } else {
      std::ranges::copy(input, fields_[0].begin());
    }
    set_solid_cells(fields_[0], 1);
    for (std::size_t k = 0; k < active(); ++k) links_[k]->apply(fields_[k], fields_[k + 1]);
  }

  /// Pulls back `gradient_`, and on the way adds that of the links' shortfalls.
  void run_backward(double shortfall_weight, std::span<double> by_input) {
    for (std::size_t k = active(); k-- > 0;) {
      links_[k]->pull_back(gradient_, spare_);
      if (shortfall_weight != 0) links_[k]->add_shortfall_gradient(shortfall_weight, spare_);
      gradient_.swap(spare_);
    }
    set_solid_cells(gradient_, 0);
    if (blank_.sampling) return blank_.sampling->to_cells.pull_back(gradient_, by_input);
    std::ranges::copy(gradient_, by_input.begin());
  }

  const Blank& blank_;
  std::vector<std::unique_ptr<Link>> links_;
  std::vector<std::vector<double>> fields_;  // before each link, and after the last; the links refer to them
  std::size_t sharp_links_ = 0;              // the last ones
  std::size_t left_out_ = 0;
  std::vector<double> gradient_ = on_cells();
  std::vector<double> spare_ = on_cells();
};

}  // namespace

std::unique_ptr<Link> make_rule_links(const Blank& blank, std::span<const double> ceiling) {
  return std::make_unique<RuleLinks>(blank, ceiling);
}

}  // namespace topopt_deflate::topopt
