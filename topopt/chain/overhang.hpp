#pragma once

#include <memory>

#include "topopt/chain/link.hpp"
#include "topopt/rules/blank.hpp"
#include "topopt/rules/layers.hpp"

namespace topopt_deflate::topopt {

/// The link of printing: it takes away what would hang in the air. Its shortfall is that of the support under solid
/// regions. `ceiling` is the input of a design that is full. The blank must outlive the link.
std::unique_ptr<Link> make_overhang(const Blank& blank, const Layers& layers, std::span<const double> ceiling);

/// Changes nothing. Its shortfall is that of the weakest cell in the support of each solid region.
std::unique_ptr<Link> make_support_check(const Blank& blank, const Layers& layers);

/// Takes away the few cells that the smoothing of the first link lets through: a cell comes out at 0.5 or more only if
/// one of its supporters does.
std::unique_ptr<Link> make_sharp_overhang(const Blank& blank, const Layers& layers);

}  // namespace topopt_deflate::topopt
