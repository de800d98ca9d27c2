#pragma once

#include <span>
#include <vector>

#include "fem/partition.hpp"

namespace topopt_deflate::topopt {

/// A linear map in which each output is a weighted mean of a few inputs, or 0 if it has none.
class Means {
 public:
  struct Term {
    std::size_t output;
    std::size_t input;
    double weight;
  };

  Means() = default;
  Means(std::vector<Term> terms, std::size_t outputs);

  void apply(std::span<const double> input, std::span<double> output) const;
  void pull_back(std::span<const double> by_output, std::span<double> by_input) const;

 private:
  std::vector<Term> terms_;
};

/// A mesh on a lattice that fills its bounding box, with cells of about half an element.
struct Sampling {
  fem::Triple counts{};
  std::vector<bool> is_inside;  ///< For each cell.
  Means to_cells;               ///< From the elements that hold the cell's centre, or have their own in it.
  Means to_elements;            ///< By linear interpolation at their centres, between the cells that are inside.
  fem::Triple element_reach{};  ///< The cells that an element of the mean size spans.

  explicit Sampling(const fem::Model& model);
};

}  // namespace topopt_deflate::topopt
