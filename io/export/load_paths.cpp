#include "io/export/load_paths.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "io/geometry/points.hpp"

namespace topopt_deflate::io {
namespace {

/// A force and its moment.
using Wrench = std::array<double, 6>;

double product(const Wrench& a, const Wrench& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

void add(Wrench& sum, double factor, const Wrench& term) {
  for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * term[k];
}

/// The wrenches that the supports of one piece can exert. To touch a support is not enough: a roller holds one way
/// only.
class Reactions {
 public:
  void allow(const Wrench& reaction) {
    const Wrench fresh = remainder(reaction);
    const double size = std::sqrt(product(fresh, fresh));
    if (size > 1e-7) add(basis_.emplace_back(), 1 / size, fresh);
  }

  [[nodiscard]] double imbalance(const Wrench& load) const {
    const Wrench rest = remainder(load);
    return std::sqrt(product(rest, rest));
  }

 private:
  [[nodiscard]] Wrench remainder(Wrench wrench) const {
    for (const Wrench& direction : basis_) add(wrench, -product(wrench, direction), direction);
    return wrench;
  }

  std::vector<Wrench> basis_;  // orthonormal
};

struct LoadOnPiece {
  Wrench resultant{};
  double magnitude = 0;
  int first_node = 0;
};

constexpr int no_piece = -1;

}  // namespace

std::vector<CutOffLoad> find_cut_off_loads(const fem::Model& model, const PiecesAt& pieces_at) {
  const fem::Box box = bounding_box(model);
  const auto wrench = [&](int node, const Point& force) {
    const Point moment = cross(1 / box.diagonal() * (model.node(node) - box.low), force);
    return Wrench{force[0], force[1], force[2], moment[0], moment[1], moment[2]};
  };
  std::map<int, Reactions> reactions;
  for (const fem::Support& support : model.supports) {
    Point direction{};
    direction[support.axis] = 1;
    for (const int piece : pieces_at(support.node)) reactions[piece].allow(wrench(support.node, direction));
  }

  const int axes = model.dimension();
  std::vector<CutOffLoad> found;
  for (std::size_t c = 0; c < model.load_cases.size(); ++c) {
    const std::vector<double> forces = model.load_vector(c);
    std::map<int, LoadOnPiece> loads;
    double total = 0;
    for (int node = 0; node < std::ssize(forces) / axes; ++node) {
      Point force{};
      std::copy_n(&forces[node * axes], axes, force.begin());
      if (norm(force) == 0) continue;
      const std::vector<int> pieces = pieces_at(node);
      LoadOnPiece& load =
          loads.try_emplace(pieces.empty() ? no_piece : pieces[0], LoadOnPiece{.first_node = node}).first->second;
      add(load.resultant, 1, wrench(node, force));
      load.magnitude += norm(force);
      total += norm(force);
    }
    CutOffLoad cut_off{.load_case = c};
    for (const auto& [piece, load] : loads) {
      if (piece != no_piece && reactions[piece].imbalance(load.resultant) < 1e-4 * load.magnitude) continue;
      if (cut_off.share == 0 || load.first_node < cut_off.node) cut_off.node = load.first_node;
      cut_off.share += load.magnitude / total;
    }
    if (cut_off.share > 0) found.push_back(cut_off);
  }
  return found;
}

}  // namespace topopt_deflate::io
