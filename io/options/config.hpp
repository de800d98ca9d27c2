#pragma once

#include <optional>
#include <string>

#include "topopt_deflate/topopt/figures.hpp"

namespace topopt_deflate::io {

enum class Preset { none, paper };
enum class Minimize { compliance, mass };
enum class RulesOn { all, free };

/// Everything that options can set. A new setting's value here must be neutral: it gives the designs that the program
/// gave without that setting. A run folder that lacks the setting is resumed as if it had this value.
struct Config {
  topopt::CellCounts cells{};
  fem::Plane plane = fem::Plane::stress;
  topopt::Ground ground = topopt::Ground::cells;
  std::string design_sets{};  ///< Names of element sets, between commas.
  std::string solid_sets{};
  topopt::Settings settings{};
  Preset preset = Preset::none;

  Minimize minimize = Minimize::compliance;
  topopt::Figures limits{};  ///< The bounds on those figures that have one.
  topopt::Criteria criteria = topopt::Criteria::all;
  fem::Substance substance{};  ///< What it has overrides the model's.

  std::optional<RulesOn> rules_on{};  ///< A job has it where it has making rules.

  std::string start{};  ///< A design file.
  std::string avoid{};  ///< Run folders, one on each line.

  double density = 1;
  std::string design{};

  std::string format{};
  std::optional<int> index{};
  std::string unit{};
  bool whole = false;
  std::string mirror{};  ///< Names of axes, between commas.

  std::string out{};
  bool force = false;
  bool resume = false;
  bool json = false;
  bool quiet = false;
};

}  // namespace topopt_deflate::io
