// The smooth maximum is the 8-norm of the odds f / (1 - f), which unlike one of f stays below 1. With the masses
// q = odds^8, and their sums A before and B after the middle of a cell,
//
//   one way:     S = B + q / 2
//   both ways:   S = 4 A B / (A + B), which has one peak, since A rises and A + B is the same all along the line
//
// and the output is the value whose mass is S. A long wall thus grows a little towards its root, like a draft.

#include "topopt/chain/draw.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace topopt_deflate::topopt {
namespace {

constexpr double odds_guard = 1e-6;  // keeps the odds of 0 and 1 finite

double eighth_power(double value) {
  for (int k = 0; k < 3; ++k) value *= value;
  return value;
}

double eighth_root(double value) { return std::sqrt(std::sqrt(std::sqrt(value))); }

class Draw final : public Link {
 public:
  Draw(const Blank& blank, Direction draw)
      : blank_(blank),
        draw_(draw),
        masses_(blank.counts[index_of(draw.axis)]),
        before_(masses_.size()),
        after_(masses_.size()),
        by_masses_(masses_.size()) {}

  void apply(std::span<const double> input, std::span<double> output) override {
    input_ = input;
    output_ = output;
    for_lines(blank_.counts, draw_, [&](const Line& line) {
      sum_masses(line);
      for (int k = 0; k < line.length; ++k) {
        const double odds = eighth_root(shadow(k));
        output[line[k]] = odds / (1 + odds);
      }
    });
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    for_lines(blank_.counts, draw_, [&](const Line& line) {
      sum_masses(line);
      // Eight times the derivative by log S.
      const auto by_log = [&](int k) { return by_output[line[k]] * output_[line[k]] * (1 - output_[line[k]]); };
      double sum = 0;
      for (int k = 0; k < line.length; ++k) {
        const double own = shadow(k) > 0 ? by_log(k) * log_slope(after_[k], before_[k], k) : 0;
        by_masses_[k] = sum + (is_two_way() ? own / 2 : own);
        sum += own;
      }
      sum = 0;
      for (int k = line.length; is_two_way() && k-- > 0;) {
        const double own = shadow(k) > 0 ? by_log(k) * log_slope(before_[k], after_[k], k) : 0;
        by_masses_[k] += sum + own / 2;
        sum += own;
      }
      for (int k = 0; k < line.length; ++k) {
        const double f = input_[line[k]];
        by_input[line[k]] = by_masses_[k] * masses_[k] * (1 / (f + odds_guard) + 1 / (1 - f + odds_guard));
      }
    });
  }

 private:
  [[nodiscard]] bool is_two_way() const { return draw_.sense == Sense::both; }

  void sum_masses(const Line& line) {
    double sum = 0;
    for (int k = 0; k < line.length; ++k) {
      const double f = input_[line[k]];
      masses_[k] = blank_.has_say(blank_.fills[line[k]]) ? eighth_power((f + odds_guard) / (1 - f + odds_guard)) : 0;
      before_[k] = sum + masses_[k] / 2;
      sum += masses_[k];
    }
    sum = 0;
    for (int k = line.length; k-- > 0;) {
      after_[k] = sum + masses_[k] / 2;
      sum += masses_[k];
    }
  }

  /// S.
  [[nodiscard]] double shadow(int k) const {
    if (!is_two_way()) return after_[k] + masses_[k] / 2;
    return before_[k] > 0 ? 4 * (before_[k] * after_[k]) / (before_[k] + after_[k]) : 0;
  }

  /// The derivative of log S by the sum on one side.
  [[nodiscard]] double log_slope(double side, double other, int k) const {
    return is_two_way() ? other / (side * (side + other)) : 1 / shadow(k);
  }

  const Blank& blank_;
  Direction draw_;
  std::span<const double> input_;
  std::span<const double> output_;
  std::vector<double> masses_;  // this and those below are for one line
  std::vector<double> before_;
  std::vector<double> after_;
  std::vector<double> by_masses_;
};

class SharpDraw final : public Link {
 public:
  SharpDraw(const Blank& blank, Direction draw) : blank_(blank), draw_(draw), sources_(blank.fills.size()) {}

  void apply(std::span<const double> input, std::span<double> output) override {
    const auto value = [&](std::size_t cell) { return blank_.has_say(blank_.fills[cell]) ? input[cell] : 0; };
    for_lines(blank_.counts, draw_, [&](const Line& line) {
      std::size_t peak = line[line.length - 1];
      for (int k = line.length; k-- > 0;) {
        if (value(line[k]) >= value(peak)) peak = line[k];
        sources_[line[k]] = peak;
      }
      peak = line[0];
      for (int k = 0; k < line.length; ++k) {
        if (value(line[k]) >= value(peak)) peak = line[k];
        if (draw_.sense == Sense::both && value(peak) < value(sources_[line[k]])) sources_[line[k]] = peak;
        output[line[k]] = value(sources_[line[k]]);
      }
    });
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    std::ranges::fill(by_input, 0.0);
    for (std::size_t cell = 0; cell < sources_.size(); ++cell) {
      if (blank_.has_say(blank_.fills[sources_[cell]])) by_input[sources_[cell]] += by_output[cell];
    }
  }

 private:
  const Blank& blank_;
  Direction draw_;
  std::vector<std::size_t> sources_;  // the cell whose value each one takes
};

}  // namespace

std::unique_ptr<Link> make_draw(const Blank& blank, Direction draw) { return std::make_unique<Draw>(blank, draw); }

std::unique_ptr<Link> make_sharp_draw(const Blank& blank, Direction draw) {
  return std::make_unique<SharpDraw>(blank, draw);
}

}  // namespace topopt_deflate::topopt
