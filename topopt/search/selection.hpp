#pragma once

#include <optional>
#include <vector>

#include "topopt/search/attempt.hpp"

namespace topopt_deflate::topopt {

/// Appends `more` to `effort`.
void add_effort(Effort& effort, const Effort& more);

/// Decides, attempt by attempt, which become designs. Each design has a number of tries. The first local optimum
/// without a flaw is taken; if there is none, the best feasible attempt, under its true status; if none is feasible,
/// the search is over.
class Selection {
 public:
  Selection(const DesignSpace& space, const Settings& settings, const Observer& observer);

  /// Takes a design that another search has chosen, before any attempt. The snapshot must stay.
  void inherit(Design design, std::span<const float> snapshot);

  /// Takes the last stage of the next attempt, with the effort of all its stages, and reports what that decides. The
  /// snapshot must stay.
  void consider(StageResult attempt, std::span<const float> snapshot);

  /// Takes the effort of an attempt that was given up on the way. It uses up no try.
  void write_off(const Effort& effort) { add_effort(effort_, effort); }

  /// How many more attempts are sure to be needed, however they turn out; 0 at the end.
  [[nodiscard]] int attempts_needed() const;

  [[nodiscard]] SearchSummary summary() const;

 private:
  struct Candidate {
    Design design;
    std::span<const float> snapshot;
  };

  /// To each design so far, and to those that are avoided.
  [[nodiscard]] Vector distances_from(std::span<const float> snapshot) const;
  [[nodiscard]] bool feasible(const Candidate& candidate) const;
  [[nodiscard]] bool outside_band(const Design& design) const;

  /// Not once the tries were costly, nor where so many attempts had blemishes that those belong to the problem.
  [[nodiscard]] bool blemish_is_worth_a_try() const;

  /// Whether the automatic radius has made the design much softer than the best. It has shrunk since.
  [[nodiscard]] bool is_dear(const Design& design) const;

  /// Sets the warnings, and makes the status `unsound` where it is. Returns whether that changed anything.
  bool judge(Design& design) const;

  /// Judges all designs again if this attempt is the best so far.
  void compare_with(const Design& attempt);
  void withdraw_outside_band();
  void accept(Candidate candidate);

  const DesignSpace& space_;
  const Settings& settings_;
  const Observer& observer_;
  Goal goal_;
  int tries_;
  int tries_left_;
  std::size_t analyses_of_tries_ = 0;  // at the next design
  int blemished_attempts_ = 0;
  int clean_attempts_ = 0;
  bool exhausted_ = false;
  std::vector<Candidate> designs_;  // with their fields and effort only where they may have to be reported again
  std::ptrdiff_t inherited_ = 0;    // the first of those
  std::optional<Candidate> best_try_;
  std::optional<double> best_attempt_;  // the least cost of any attempt, under the automatic radius
  double least_cost_;                   // of the feasible attempts that were taken
  Effort effort_;
};

}  // namespace topopt_deflate::topopt
