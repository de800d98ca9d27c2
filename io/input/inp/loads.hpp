#pragma once

#include <map>
#include <set>

#include "io/input/inp/cards.hpp"

namespace topopt_deflate::io::inp {

/// A node and an axis, or an element and a face.
using Target = std::pair<int, int>;

/// The time at the end of a step, which is when a static step takes its loads.
struct StepEnd {
  double step_time = 1;
  double total_time = 1;
  bool is_agreed = true;  ///< Whether CalculiX and Abaqus both have this time.
};

/// Loads stay from step to step. A step's first load on a target replaces the old one, and its later ones add to it.
class Loads {
 public:
  explicit Loads(const Cards& cards) : amplitudes_(cards.named("AMPLITUDE")) {}

  void start_step();

  /// OP=NEW counts only on the first card of a step. Returns whether the card asks in vain for old loads to go.
  bool start_card(const Card& card);

  /// With the amplitude of the card that was started last.
  void add(const Target& target, double value, const Row& row);

  /// The loads times their amplitudes. Those that go by the step's time keep this value in later steps.
  std::map<Target, double> end_step(const StepEnd& end);

 private:
  struct Timing {
    const Card* amplitude = nullptr;
    double delay = 0;

    auto operator<=>(const Timing&) const = default;
  };
  struct Load {
    double value = 0;
    Timing timing{};
  };

  std::vector<const Card*> amplitudes_;
  std::map<Target, Load> loads_;
  std::set<Target> given_;
  Timing timing_;
  int cards_ = 0;
};

}  // namespace topopt_deflate::io::inp
