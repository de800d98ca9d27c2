#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace topopt_deflate::io {

/// The numbers from 0 up to a count, in sets that can be joined. Each starts in a set of its own.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The member that stands for the whole set.
  int root(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  /// The joined set keeps the root of `first`.
  void join(int first, int second) {
    const int kept = root(first);
    parents_[root(second)] = kept;
  }

 private:
  std::vector<int> parents_;
};

}  // namespace topopt_deflate::io
