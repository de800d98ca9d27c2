#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/run/job.hpp"
#include "topopt_deflate/topopt/search.hpp"

namespace topopt_deflate::io {

/// A file has the lowest version that can hold it. Version 2 has the status `unsound`, limits, making rules,
/// designs to start from or avoid, and models that are not plain.
inline constexpr int first_format_version = 1;
inline constexpr int latest_format_version = 2;

/// Raised when the search would no longer choose the same designs from a checkpoint. Release 1.0 had 1.
inline constexpr int search_version = 2;

inline constexpr std::string_view solver_on_ranks = "petsc";  ///< What `config.solver` says of a run on several ranks.
inline constexpr std::string_view earlier_designs_key = "earlier_designs";  ///< In `config`, for their checksum.
inline constexpr std::string_view history_columns = "design,attempt,step,stage,beta,penal,compliance,volume_fraction";
inline constexpr std::string_view history_limit_column = ",limit_excess";  ///< It follows them in a run with limits.

/// The keys of `config` that name a program's own objective and limits. Other runs lack them.
inline constexpr std::string_view own_objective_key = "own_objective";
inline constexpr std::string_view own_scale_key = "own_scale";
inline constexpr std::string_view own_limits_key = "own_limits";

/// The name of a design's files, without the ending.
std::string design_stem(int index);

/// The key of an option in `config`.
std::string key_of(std::string option_name);

struct DesignRow {
  int index = 0;
  std::string file;
  double compliance = 0;
  double volume_fraction = 0;
  std::size_t iterations = 0;
  double seconds = 0;
  topopt::Status status = topopt::Status::not_converged;
  std::optional<double> nearest_distance;
  int attempt = 0;
  int blemishes = 0;
  std::optional<double> part_compliance{};
  std::vector<std::string> warnings{};
  topopt::Figures figures{};
  std::optional<double> objective{};  ///< Where that is not the compliance.

  [[nodiscard]] double cost() const { return objective.value_or(compliance); }
};

/// The content of `summary.json`.
struct Summary {
  std::vector<std::pair<std::string, OptionValue>> config;
  std::string command;  ///< Reproduces the run in a POSIX shell.
  std::vector<DesignRow> designs;
  int requested = 0;
  std::optional<topopt::Ending> ending;    ///< Nothing while the run goes on.
  std::optional<double> automatic_radius;  ///< Where the run began, if the user gave none. `config` has where it is.
  int searched_by = search_version;
  std::size_t inherited = 0;  ///< How many of the designs, from the first, another version of the search chose.
  bool has_plain_model = true;
  bool is_of_mechanism = false;

  Summary() = default;
  explicit Summary(const Job& job);

  [[nodiscard]] int local_optima() const;

  /// The value in `config`; nothing if the key is not there.
  [[nodiscard]] OptionValue setting(std::string_view key) const;

  /// The setting if it has this type, and otherwise 0 or empty.
  template <class T>
  [[nodiscard]] T setting_as(std::string_view key) const {
    const OptionValue value = setting(key);
    return std::holds_alternative<T>(value) ? std::get<T>(value) : T();
  }

  [[nodiscard]] bool minimizes_mass() const { return setting_as<std::string>("minimize") == "mass"; }
  [[nodiscard]] std::string own_objective() const { return setting_as<std::string>(own_objective_key); }
  [[nodiscard]] bool has_limits() const;
  [[nodiscard]] bool has_rules_or_earlier_designs() const;

  /// What the run optimizes.
  [[nodiscard]] std::string aim() const {
    if (!own_objective().empty()) return own_objective();
    return minimizes_mass() ? "mass" : is_of_mechanism ? "output" : "compliance";
  }

  void lower_radius(double radius);

  /// Gives each option that is newer than this summary its neutral value, which is that of a default `Config`.
  void add_later_settings(const Job& job);
};

/// The design of least cost among those with the best status. There must be one.
const DesignRow& best_of(std::span<const DesignRow> designs);

/// (cost - best) / |best|, since a prescribed displacement can make a compliance negative. Infinite over a best of 0.
double share_over(double best, double cost);

std::string_view status_name(topopt::Status status);
std::string_view ending_name(std::optional<topopt::Ending> ending);

std::string to_json(const Summary& summary);

/// The content of `designs.csv`.
std::string to_csv(const Summary& summary);

}  // namespace topopt_deflate::io
