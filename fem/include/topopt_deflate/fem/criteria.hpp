#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::fem {

/// The components xx, yy, zz, xy, xz and yz. A bar has its axial stress as the first.
using Stress = std::array<double, 6>;

double von_mises(const Stress& stress);

/// The stress of each element's solid material, under the strain at its centre.
std::vector<Stress> centre_stresses(const Model& model, std::span<const double> displacements);

/// The nodes of concentrated forces and supports, where the stress grows without limit as the mesh is refined. A loaded
/// node, or one that is held along an axis, is concentrated unless it is on a face that is loaded or held so all over.
/// A truss has none.
std::vector<int> concentrated_nodes(const Model& model);

struct Mode {
  double value = 0;
  std::vector<double> shape{};  ///< Displacements, of any size.
};

// The functions below are for grids and meshes. The solver's last analysis or update must have had these factors.
// They give nothing if they do not converge. `tolerance` is on the relative residual; the error in the value is far
// smaller.

/// The lowest frequency, in cycles for each unit of time, with this mass density in each element and consistent mass.
std::optional<Mode> lowest_vibration(const Model& model, Solver& solver, std::span<const double> factors,
                                     std::span<const double> mass_densities, double tolerance);

/// The least positive factor on these stresses at which the model buckles. It is infinite, and has no shape, if they
/// compress nothing.
std::optional<Mode> lowest_buckling(const Model& model, Solver& solver, std::span<const double> factors,
                                    std::span<const Stress> stresses, double tolerance);

}  // namespace topopt_deflate::fem
