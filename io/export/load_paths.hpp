#pragma once

#include <functional>
#include <vector>

#include "topopt_deflate/fem/model.hpp"

namespace topopt_deflate::io {

/// The numbers of the connected pieces of a part that touch a node.
using PiecesAt = std::function<std::vector<int>(int node)>;

struct CutOffLoad {
  std::size_t load_case = 0;
  int node = 0;      ///< The first that is cut off.
  double share = 0;  ///< Of the sum of the magnitudes of the case's forces.
};

/// The load cases with a force that acts on no piece, or on a piece whose supports cannot balance it.
std::vector<CutOffLoad> find_cut_off_loads(const fem::Model& model, const PiecesAt& pieces_at);

}  // namespace topopt_deflate::io
