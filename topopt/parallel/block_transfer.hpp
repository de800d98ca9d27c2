#pragma once

#include <algorithm>
#include <functional>

#include "topopt/parallel/processes.hpp"

namespace topopt_deflate::topopt {

/// Copies the values in `box` from a field on one block to a field on another. Both must hold the box.
template <class T>
void copy_box(const fem::Block& box, const fem::Block& from, const T* source, const fem::Block& to, T* target,
              std::size_t components = 1) {
  box.for_rows([&](const fem::Triple& first, std::size_t length) {
    std::copy_n(source + components * from.index(first), components * length, target + components * to.index(first));
  });
}

/// Moves a field from the block that each process holds to the block that it wants, however many others that takes.
class BlockTransfer {
 public:
  using Blocks = std::function<fem::Block(int rank)>;

  BlockTransfer(const Processes& processes, const Blocks& held, const Blocks& wanted, std::size_t components = 1);

  [[nodiscard]] const fem::Block& wanted() const { return wanted_; }

  void fetch(std::span<const double> held, std::span<double> wanted) const;

  /// The transpose: each held value becomes the sum of those wanted at its place.
  void give_back(std::span<const double> wanted, std::span<double> held) const;

 private:
  struct Route {
    int rank;
    fem::Block box;
  };

  [[nodiscard]] std::vector<Processes::Message> trade(const std::vector<Route>& outward, const fem::Block& from,
                                                      std::span<const double> field,
                                                      const std::vector<Route>& inward) const;

  const Processes& processes_;
  std::size_t components_;
  fem::Block held_;
  fem::Block wanted_;
  std::vector<Route> receivers_;  // other processes that want some of what is held here
  std::vector<Route> senders_;
};

}  // namespace topopt_deflate::topopt
