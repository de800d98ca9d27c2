// A layer filter after Langelaar (2017): from the plate upward,
//
//   printed = smooth_min(input, smooth_max of the printed supporters).
//
// Both functions leave equal arguments as they are, so that a uniform design prints at any density and height. No slope
// of theirs is much above 1, since the layers would multiply it.

#include "topopt/chain/overhang.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace topopt_deflate::topopt {
namespace {

constexpr double max_sharpness = 40;
constexpr double rough_width = 0.04;   // of the smooth minimum, at the greatest roughness
constexpr double final_width = 0.025;  // a narrower one lets fewer cells through
constexpr double firm_support = 0.6;   // under a solid region
constexpr double support_worth = 30;   // for each layer that such a support may have to span
constexpr double lower_slope = 0.25;   // of the sharp link's cap, below 0.5
constexpr double upper_slope = 2;      // and above

struct ValueAndSlope {
  double value;
  double slope;
};

/// The slope is by `a`; that by `b` is the rest to 1.
ValueAndSlope smooth_min(double a, double b, double width) {
  const double overlap = std::max(0.0, 1 - std::abs(a - b) / width);
  return {std::min(a, b) + width * (1 - overlap * overlap) / 4, a < b ? 1 - overlap / 2 : overlap / 2};
}

/// A cell of a solid region that rests on no other.
struct Underside {
  std::size_t cell;
  Supporters below;
  double worth;
};

std::vector<Underside> undersides_of(const std::vector<Fill>& fills, const Layers& layers) {
  std::vector<Underside> undersides;
  const auto is_solid = [&](std::ptrdiff_t cell) { return cell != no_cell && fills[cell] == Fill::solid; };
  for (int layer = 1; layer < layers.count(); ++layer) {
    layers.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
      if (fills[cell] == Fill::solid && std::ranges::none_of(below, is_solid))
        undersides.push_back({cell, below, support_worth * layer});
    });
  }
  return undersides;
}

class Overhang final : public Link {
 public:
  Overhang(const Blank& blank, const Layers& layers, std::span<const double> ceiling)
      : fills_(blank.fills),
        layers_(layers),
        gains_(fills_.size(), 1),
        undersides_(undersides_of(fills_, layers)),
        weights_(fills_.size()),
        supports_(fills_.size()) {
    for (int layer = 1; layer < layers_.count(); ++layer) {
      layers_.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
        if (fills_[below[0]] == Fill::empty) return;
        const double full = fills_[cell] == Fill::empty ? 1 : ceiling[cell];
        gains_[cell] = static_cast<float>(std::clamp(full / ceiling[below[0]], 1.0, 2.0));
      });
    }
  }

  void set_roughness(double roughness) override { width_ = std::lerp(final_width, rough_width, roughness); }

  void apply(std::span<const double> input, std::span<double> output) override {
    input_ = input;
    output_ = output;
    for (int layer = 0; layer < layers_.count(); ++layer) {
      layers_.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
        output[cell] = wanted(cell);
        if (layer > 0) supports_[cell] = smooth_max(below);
        if (layer > 0 && fills_[cell] != Fill::solid)
          output[cell] = smooth_min(wanted(cell), gains_[cell] * supports_[cell], width_).value;
        weights_[cell] = std::exp(max_sharpness * output[cell]);
      });
    }
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    for (int layer = layers_.count(); layer-- > 0;) {
      layers_.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
        double by_wanted = by_output[cell];
        if (layer > 0 && fills_[cell] != Fill::solid) {
          by_wanted *= smooth_min(wanted(cell), gains_[cell] * supports_[cell], width_).slope;
          pass_down(cell, below, (by_output[cell] - by_wanted) * gains_[cell], by_output);
        }
        by_input[cell] = fills_[cell] == Fill::free ? by_wanted : 0;
      });
    }
  }

  [[nodiscard]] double shortfall() const override {
    double sum = 0;
    for (const Underside& underside : undersides_) sum += underside.worth * lack(underside) * lack(underside);
    return sum;
  }

  void add_shortfall_gradient(double weight, std::span<double> by_input) override {
    std::vector<double> by_output(by_input.size());
    for (const Underside& underside : undersides_)
      pass_down(underside.cell, underside.below, -2 * weight * underside.worth * lack(underside), by_output);
    pull_back(by_output, by_output);
    std::ranges::transform(by_input, by_output, by_input.begin(), std::plus());
  }

 private:
  /// A void region is printed wherever it can be, since it is machined afterwards.
  [[nodiscard]] double wanted(std::size_t cell) const { return fills_[cell] == Fill::free ? input_[cell] : 1; }

  [[nodiscard]] double lack(const Underside& underside) const {
    return std::max(0.0, firm_support - supports_[underside.cell]);
  }

  /// The order of the sum is the same in a mirror image, and so are its bits.
  template <class Term>
  static double sum_over(const Supporters& below, const Term& term) {
    const auto of = [&](std::size_t k) { return below[k] == no_cell ? 0.0 : term(below[k]); };
    return of(0) + (of(1) + of(2)) + (of(3) + of(4));
  }

  [[nodiscard]] double total_weight(const Supporters& below) const {
    return sum_over(below, [&](std::ptrdiff_t at) { return weights_[at]; });
  }

  /// The mean with the weights exp(sharpness * value). It is exact both for a lone supporter and for equal ones.
  [[nodiscard]] double smooth_max(const Supporters& below) const {
    return sum_over(below, [&](std::ptrdiff_t at) { return weights_[at] * output_[at]; }) / total_weight(below);
  }

  void pass_down(std::size_t cell, const Supporters& below, double by_support, std::span<double> by_output) const {
    if (by_support == 0) return;
    const double share = by_support / total_weight(below);
    for (const std::ptrdiff_t at : below) {
      if (at != no_cell) by_output[at] += share * weights_[at] * (1 + max_sharpness * (output_[at] - supports_[cell]));
    }
  }

  const std::vector<Fill>& fills_;
  Layers layers_;
  std::vector<float> gains_;  // by which the filter makes full material denser in a cell than below it
  std::vector<Underside> undersides_;
  double width_ = final_width;
  std::span<const double> input_;
  std::span<const double> output_;
  std::vector<double> weights_;
  std::vector<double> supports_;
};

/// The smooth link lets a support grow a little with each layer, so it may be firm at its top and too thin further
/// down.
class SupportCheck final : public Link {
 public:
  SupportCheck(const Blank& blank, const Layers& layers)
      : fills_(blank.fills), layers_(layers), undersides_(undersides_of(fills_, layers)) {}

  void apply(std::span<const double> input, std::span<double> output) override {
    find_weak_supports(input);
    std::ranges::copy(input, output.begin());
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    std::ranges::copy(by_output, by_input.begin());
  }

  [[nodiscard]] double shortfall() const override {
    double sum = 0;
    for (const WeakSupport& weak : weak_supports_) sum += weak.worth * weak.lack * weak.lack;
    return sum;
  }

  void add_shortfall_gradient(double weight, std::span<double> by_input) override {
    for (const WeakSupport& weak : weak_supports_) by_input[weak.cell] -= 2 * weight * weak.worth * weak.lack;
  }

 private:
  /// The weakest cell on the best way from the plate to an underside.
  struct WeakSupport {
    std::size_t cell;
    double lack;
    double worth;
  };

  void find_weak_supports(std::span<const double> input) {
    weak_supports_.clear();
    if (undersides_.empty()) return;
    std::vector<std::size_t> weakest(input.size());
    const auto on_best_way = [&](const Supporters& below) {
      std::size_t best = weakest[below[0]];
      for (const std::ptrdiff_t at : below)
        best = at != no_cell && input[weakest[at]] > input[best] ? weakest[at] : best;
      return best;
    };
    for (int layer = 0; layer < layers_.count(); ++layer) {
      layers_.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
        const std::size_t beneath = layer == 0 || fills_[cell] == Fill::solid ? cell : on_best_way(below);
        weakest[cell] = input[beneath] < input[cell] ? beneath : cell;
      });
    }
    for (const Underside& underside : undersides_) {
      const std::size_t cell = on_best_way(underside.below);
      if (input[cell] < firm_support) weak_supports_.push_back({cell, firm_support - input[cell], underside.worth});
    }
  }

  const std::vector<Fill>& fills_;
  Layers layers_;
  std::vector<Underside> undersides_;
  std::vector<WeakSupport> weak_supports_;
};

/// printed = min(input, cap(greatest printed supporter)). The cap is 0.5 at 0.5, and above its argument elsewhere, so
/// it leaves alone what has no bearing on the part.
class SharpOverhang final : public Link {
 public:
  SharpOverhang(const Blank& blank, const Layers& layers) : fills_(blank.fills), layers_(layers) {}

  void apply(std::span<const double> input, std::span<double> output) override {
    capped_.clear();
    for (int layer = 0; layer < layers_.count(); ++layer) {
      layers_.for_cells(layer, [&](std::size_t cell, const Supporters& below) {
        output[cell] = input[cell];
        if (layer == 0 || fills_[cell] == Fill::solid) return;
        double support = 0;
        for (const std::ptrdiff_t at : below) support = std::max(support, at == no_cell ? 0 : output[at]);
        const auto [cap, slope] = cap_for(support);
        if (cap >= input[cell]) return;
        output[cell] = cap;
        Capped& capped = capped_.emplace_back(cell, below, slope);
        for (std::ptrdiff_t& at : capped.sources) at = at != no_cell && output[at] == support ? at : no_cell;
      });
    }
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    std::ranges::copy(by_output, by_input.begin());
    for (std::size_t k = capped_.size(); k-- > 0;) {
      const auto& [cell, sources, slope] = capped_[k];
      const auto equals = static_cast<double>(std::ssize(sources) - std::ranges::count(sources, no_cell));
      for (const std::ptrdiff_t at : sources) {
        if (at != no_cell) by_input[at] += slope * by_input[cell] / equals;
      }
      by_input[cell] = 0;
    }
  }

 private:
  struct Capped {
    std::size_t cell;
    Supporters sources;  // the greatest of them
    double slope;

    Capped(std::size_t at, const Supporters& below, double by_support) : cell(at), sources(below), slope(by_support) {}
  };

  /// A long run of cells without support tends to a value that is clear of 0.5 in any precision.
  static ValueAndSlope cap_for(double support) {
    constexpr double clearance = 1e-6;
    return support < 0.5 ? ValueAndSlope{0.5 - clearance + lower_slope * (support - 0.5), lower_slope}
                         : ValueAndSlope{0.5 + upper_slope * (support - 0.5), upper_slope};
  }

  const std::vector<Fill>& fills_;
  Layers layers_;
  std::vector<Capped> capped_;  // from the plate upward
};

}  // namespace

std::unique_ptr<Link> make_support_check(const Blank& blank, const Layers& layers) {
  return std::make_unique<SupportCheck>(blank, layers);
}

std::unique_ptr<Link> make_sharp_overhang(const Blank& blank, const Layers& layers) {
  return std::make_unique<SharpOverhang>(blank, layers);
}

std::unique_ptr<Link> make_overhang(const Blank& blank, const Layers& layers, std::span<const double> ceiling) {
  return std::make_unique<Overhang>(blank, layers, ceiling);
}

}  // namespace topopt_deflate::topopt
