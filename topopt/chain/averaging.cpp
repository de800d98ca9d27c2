#include "topopt/chain/averaging.hpp"

#include <algorithm>
#include <utility>

namespace topopt_deflate::topopt {
namespace {

class Averaging final : public Link {
 public:
  Averaging(const fem::Triple& counts, Tie tie, std::vector<bool> has_say)
      : counts_(counts), tie_(tie), has_say_(std::move(has_say)) {}

  void apply(std::span<const double> input, std::span<double> output) override {
    for_tied(counts_, tie_, [&](const Line& tied) {
      double sum = 0;
      for (int k = 0; k < tied.length; ++k) sum += has_say_[tied[k]] ? input[tied[k]] : 0;
      const double mean = sum / voices(tied);
      for (int k = 0; k < tied.length; ++k) output[tied[k]] = mean;
    });
  }

  void pull_back(std::span<double> by_output, std::span<double> by_input) override {
    for_tied(counts_, tie_, [&](const Line& tied) {
      double sum = 0;
      for (int k = 0; k < tied.length; ++k) sum += by_output[tied[k]];
      const double share = sum / voices(tied);
      for (int k = 0; k < tied.length; ++k) by_input[tied[k]] = has_say_[tied[k]] ? share : 0;
    });
  }

 private:
  [[nodiscard]] int voices(const Line& tied) const {
    int count = 0;
    for (int k = 0; k < tied.length; ++k) count += has_say_[tied[k]] ? 1 : 0;
    return std::max(count, 1);
  }

  fem::Triple counts_;
  Tie tie_;
  std::vector<bool> has_say_;
};

}  // namespace

std::unique_ptr<Link> make_averaging(const fem::Triple& counts, Tie tie, std::vector<bool> has_say) {
  return std::make_unique<Averaging>(counts, tie, std::move(has_say));
}

}  // namespace topopt_deflate::topopt
