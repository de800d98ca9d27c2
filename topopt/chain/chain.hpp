#pragma once

#include <memory>
#include <vector>

#include "topopt/chain/link.hpp"
#include "topopt/chain/projection.hpp"
#include "topopt/space/design_space.hpp"

namespace topopt_deflate::topopt {

/// The filtered value that is projected to a density of about one half.
inline constexpr double projection_threshold = 0.5;

/// The values of the continued parameters at one stage.
struct StageParameters {
  double beta = 0;
  double penal = 3;

  /// Stiffness is that of the design projected at 0.5 plus this, in which thin members carry nothing.
  double erosion = 0;

  /// Distances are taken on a projection this sharp, where that is above beta.
  double compared_beta = 0;

  /// Of the norms that stand in for a greatest stress and the like.
  double norm_power = 24;

  /// The optimizer minimizes the cost times the compliance to this power.
  double stiffness_power = 0;

  /// Of the links. Only at 0 do the making rules hold in every cell.
  double roughness = 0;
};

/// The projections of a design. They are one and the same unless the stage's parameters set them apart.
enum class Density { physical, load_bearing, compared };

/// From design variables to densities, and back for gradients: x -> links -> filtered -> projection -> density. Solid
/// and void regions keep their value after each step.
class Chain {
 public:
  Chain(const Problem& problem, const DesignSpace& space, const Settings& settings, const deflation::Team& team);

  void set_variables(std::span<const double> x, const StageParameters& parameters);
  void set_density(Vector density);

  [[nodiscard]] const Vector& filtered() const { return outputs_.back(); }
  [[nodiscard]] const Vector& density(Density which = Density::physical) const { return projected(which).values; }

  /// Turns a gradient by a density into one by the filtered field.
  void pull_back_projection(Density which, std::span<double> gradient) const;

  /// That of all links.
  [[nodiscard]] double shortfall() const;

  /// Turns a gradient by the filtered field, which it overwrites, into one by x, and adds a multiple of the
  /// shortfall's.
  void pull_back_links(std::span<double> by_filtered, std::span<double> by_x, double shortfall_weight = 0);

 private:
  struct Projected {
    Vector values;
    Projection projection;
  };

  [[nodiscard]] const Projected& projected(Density which) const;
  void project_into(Projected& field, double beta, double eta);

  const DesignSpace& space_;
  deflation::Team team_;
  std::vector<std::unique_ptr<Link>> links_;
  std::vector<Vector> outputs_;  // of each link
  Projected physical_;
  Projected eroded_;
  Projected sharpened_;
  bool is_eroded_ = false;
  bool is_sharpened_ = false;
};

}  // namespace topopt_deflate::topopt
