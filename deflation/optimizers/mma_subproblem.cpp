#include "deflation/optimizers/mma_subproblem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "deflation/optimizers/dual_solver.hpp"

namespace topopt_deflate::deflation {
namespace {

constexpr double min_penalty = 10;
constexpr double max_penalty = 1e9;
constexpr double plain_convexity = 1e-6;  // each divided by the number of variables
constexpr double conservative_convexity = 0.1;
constexpr double harmless_rise = 4e-4;  // of the objective's variation
constexpr double move_recovery = 1.3;   // after a retreat, the factor on the move limit for each good step
constexpr double foreseeable_setbacks =
    10;  // a greater rise is taken in smaller steps, even if a constraint asks for it

}  // namespace

MmaSubproblem::MmaSubproblem(const Box& box, std::size_t rows, const MmaOptions& options)
    : options_(options),
      length_(box.start.size()),
      total_length_(options.team.sum(
          length_, [](std::size_t begin, std::size_t end) { return static_cast<double>(end - begin); })),
      variations_(rows),
      units_(rows, 1.0),
      convexities_(rows),
      changes_(rows),
      multipliers_(rows - 1, 1.0),
      penalty_(min_penalty),
      move_limit_(options.move_limit) {
  const std::size_t padded = simd::round_up(length_);
  MmaArrays& a = arrays_;
  for (auto* array : {&a.lower, &a.upper, &a.last_move, &a.trend, &a.low, &a.high, &a.t}) array->assign(padded, 0.0);
  for (auto* array : {&a.scale, &a.gap}) array->assign(padded, 1.0);
  if (options.momentum > 0) a.landed.assign(padded, 0.0);
  a.rising.assign(rows, a.scale);
  a.falling.assign(rows, a.scale);
  for (std::size_t j = 0; j < length_; ++j) {
    a.lower[j] = box.lower[j];
    a.upper[j] = box.upper[j];
    a.scale[j] = box.scale(j);
    a.gap[j] = options.first_asymptote * a.scale[j];
  }
}

std::optional<std::size_t> MmaSubproblem::measure(const Evaluation& point) {
  options_.team.sum(length_, variations_, [&](std::size_t begin, std::size_t end, std::span<double> sums) {
    for (std::size_t row = 0; row < sums.size(); ++row) {
      sums[row] = kernels_.variation(arrays_, {begin, end}, point.gradients[row].data());
    }
  });
  for (std::size_t row = 0; row < variations_.size(); ++row) {
    if (!std::isfinite(point.values[row]) || !std::isfinite(variations_[row])) return row;
  }
  return std::nullopt;
}

void MmaSubproblem::place_asymptotes(const Evaluation& point, double widen, double narrow) {
  options_.team.for_blocks(length_, [&](std::size_t begin, std::size_t end) {
    kernels_.place_asymptotes(arrays_, {begin, end}, point.x.data(), widen, narrow, move_limit_);
  });
}

void MmaSubproblem::build(const Evaluation& point) {
  place_asymptotes(point, options_.widen, options_.narrow);
  for (std::size_t row = 0; row < units_.size(); ++row) {
    const double previous_unit = units_[row];
    // Where a gradient all but vanishes, the value or the last unit has to do.
    const double unit = std::max(variations_[row], row == 0 ? 0 : 1e-3 * std::abs(point.values[row]));
    if (unit > 1e-100 * previous_unit) units_[row] = unit;
    convexities_[row] =
        options_.variant == MmaVariant::plain
            ? plain_convexity / total_length_
            : std::max(conservative_convexity / total_length_, 0.1 * convexities_[row] * previous_unit / units_[row]);
    approximate(point, row);
  }
}

void MmaSubproblem::approximate(const Evaluation& point, std::size_t row) {
  options_.team.for_blocks(length_, [&](std::size_t begin, std::size_t end) {
    kernels_.approximate(arrays_, {begin, end}, row, point.gradients[row].data(), units_[row], convexities_[row]);
  });
}

double MmaSubproblem::solve(const Evaluation& point, Vector& next) {
  const std::size_t rows = units_.size();
  Vector weights(rows, 1.0);
  Vector sums(rows * (rows + 1) / 2);
  const auto dual = [&](std::span<const double> multipliers) {
    std::copy(multipliers.begin(), multipliers.end(), weights.begin() + 1);
    options_.team.sum(length_, sums, [&](std::size_t begin, std::size_t end, std::span<double> partial) {
      kernels_.minimize_lagrangian(arrays_, {begin, end}, weights, partial);
    });
    std::copy_n(sums.begin(), rows, changes_.begin());
    DualPoint result{changes_[0], Vector(rows - 1), Vector(sums.begin() + std::ssize(units_), sums.end())};
    for (std::size_t row = 1; row < rows; ++row) {
      result.gradient[row - 1] = point.values[row] / units_[row] + changes_[row];
      result.value += weights[row] * result.gradient[row - 1];
    }
    return result;
  };
  Vector tolerances(rows - 1);
  for (std::size_t row = 1; row < rows; ++row) {
    tolerances[row - 1] = std::clamp(1e-3 * options_.feasibility_tolerance / units_[row], 1e-15, 1e-6);
  }
  maximize_dual(dual, penalty_, tolerances, multipliers_);

  next.resize(length_);
  const double streak = std::max(streak_, 0);
  const double share = std::min(options_.momentum, streak / (streak + 3));
  return options_.team.max(length_, [&](std::size_t begin, std::size_t end) {
    const double move = kernels_.advance(arrays_, {begin, end}, point.x.data(), next.data());
    if (options_.momentum > 0) kernels_.coast(arrays_, {begin, end}, share, next.data());
    return move;
  });
}

bool MmaSubproblem::make_conservative(const Evaluation& point, const Evaluation& trial) {
  const double gain = options_.team.sum(length_, [&](std::size_t begin, std::size_t end) {
    return kernels_.convexity_gain(arrays_, {begin, end});
  });
  bool changed = false;
  for (std::size_t row = 0; row < units_.size(); ++row) {
    const double excess = trial.values[row] - point.values[row] - changes_[row] * units_[row];
    const double allowed = 8 * std::numeric_limits<double>::epsilon() * (std::abs(point.values[row]) + units_[row]);
    // A constraint that still holds needs no correction, however poorly it was predicted.
    if (excess <= allowed || (row > 0 && multipliers_[row - 1] == 0 && trial.values[row] <= 0)) continue;
    convexities_[row] = std::min(1.1 * (convexities_[row] + excess / (units_[row] * gain)), 10 * convexities_[row]);
    approximate(point, row);
    changed = true;
  }
  return changed;
}

double MmaSubproblem::surprise(const Evaluation& point, const Evaluation& trial) const {
  return trial.values[0] - point.values[0] -
         std::clamp(changes_[0] * units_[0], 0.0, foreseeable_setbacks * options_.setback.value());
}

void MmaSubproblem::retreat(const Evaluation& point, double move) {
  move_limit_ = move / 2;
  streak_ = std::min(streak_, 0);
  place_asymptotes(point, 1, 1);
}

void MmaSubproblem::accept(const Evaluation& from, const Evaluation& to, double move) {
  move_limit_ = std::min(move_recovery * move_limit_, options_.move_limit);
  options_.team.for_blocks(length_, [&](std::size_t begin, std::size_t end) {
    // The asymptotes follow MMA's own step: with momentum added, it would hardly ever turn back.
    kernels_.record_move(arrays_, {begin, end}, from.x.data(),
                         options_.momentum > 0 ? arrays_.landed.data() : to.x.data());
  });
  streak_ = to.values[0] > from.values[0] + harmless_rise * units_[0] ? 0 : streak_ + 1;
  // A high penalty shortens the steps between two opposed limits, so it rises only while a violation is large beside
  // the progress being made, and falls again afterwards.
  bool too_low = false;
  bool needed = false;
  for (std::size_t row = 1; row < units_.size(); ++row) {
    const bool capped = multipliers_[row - 1] >= penalty_;
    too_low =
        too_low || (capped && to.values[row] > std::max(options_.feasibility_tolerance, 0.1 * move * units_[row]));
    needed = needed || (!capped && multipliers_[row - 1] > 0.25 * penalty_);
  }
  if (too_low) {
    penalty_ = std::min(4 * penalty_, max_penalty);
  } else if (!needed) {
    penalty_ = std::max(0.5 * penalty_, min_penalty);
  }
}

bool MmaSubproblem::penalty_exhausted() const { return penalty_ >= max_penalty; }

}  // namespace topopt_deflate::deflation
