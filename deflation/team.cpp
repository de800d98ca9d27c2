#include "topopt_deflate/deflation/team.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "deflation/optimizers/require.hpp"

namespace topopt_deflate::deflation {
namespace {

std::size_t block_count(std::size_t length) { return (length + Team::block_length - 1) / Team::block_length; }

}  // namespace

Team::Team(int threads, const Ranks* ranks) : threads_(threads), ranks_(ranks) {
  require(threads >= 1, "a team needs a thread");
}

void Team::for_blocks(std::size_t length, const std::function<void(std::size_t, std::size_t)>& body) const {
  const std::size_t blocks = block_count(length);
  const auto run = [&](std::size_t block) { body(block * block_length, std::min(length, (block + 1) * block_length)); };
  if (threads_ == 1 || blocks < 2) {
    for (std::size_t block = 0; block < blocks; ++block) run(block);
    return;
  }
#pragma omp parallel for num_threads(threads_) schedule(static)
  for (std::size_t block = 0; block < blocks; ++block) run(block);
}

void Team::sum(std::size_t length, std::span<double> totals,
               const std::function<void(std::size_t, std::size_t, std::span<double>)>& body) const {
  const std::size_t count = totals.size();
  std::vector<double> partials(block_count(length) * count);
  for_blocks(length, [&](std::size_t begin, std::size_t end) {
    body(begin, end, std::span(partials).subspan(begin / block_length * count, count));
  });
  std::fill(totals.begin(), totals.end(), 0.0);
  for (std::size_t i = 0; i < partials.size(); ++i) totals[i % count] += partials[i];
  if (ranks_ != nullptr) ranks_->sum(totals);
}

double Team::sum(std::size_t length, const std::function<double(std::size_t, std::size_t)>& body) const {
  double total = 0;
  sum(length, {&total, 1},
      [&](std::size_t begin, std::size_t end, std::span<double> out) { out[0] = body(begin, end); });
  return total;
}

double Team::max(std::size_t length, const std::function<double(std::size_t, std::size_t)>& body) const {
  std::vector<double> partials(block_count(length));
  for_blocks(length, [&](std::size_t begin, std::size_t end) { partials[begin / block_length] = body(begin, end); });
  double largest = -std::numeric_limits<double>::infinity();
  for (const double partial : partials) largest = std::max(largest, partial);
  if (ranks_ != nullptr) ranks_->max({&largest, 1});
  return largest;
}

double Team::dot(std::span<const double> a, std::span<const double> b) const {
  return sum(a.size(), [&](std::size_t begin, std::size_t end) {
    std::array<double, 8> chains{};  // independent additions, which the compiler may run side by side
    std::size_t i = begin;
    for (; i + chains.size() <= end; i += chains.size()) {
      for (std::size_t k = 0; k < chains.size(); ++k) chains[k] += a[i + k] * b[i + k];
    }
    double total = 0;
    for (; i < end; ++i) total += a[i] * b[i];
    for (const double chain : chains) total += chain;
    return total;
  });
}

}  // namespace topopt_deflate::deflation
