#include "topopt/chain/projection.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "topopt/chain/projection.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "simd/chunks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace topopt_deflate::topopt::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

void project_all(std::size_t count, const double* filtered, double beta, double eta, double* density, double* slope) {
  const Pack offset = all(std::tanh(beta * eta));
  const Pack scale = all(1 / (std::tanh(beta * eta) + std::tanh(beta * (1 - eta))));
  for_chunks(0, count, [&](auto c) HWY_ATTR {
    const Pack step = hn::Tanh(tag, all(beta) * (c.get(filtered) - all(eta)));
    c.put(clamp((offset + step) * scale, zero(), all(1)), density);
    c.put(all(beta) * scale * hn::NegMulAdd(step, step, all(1)), slope);
  });
}

}  // namespace
}  // namespace topopt_deflate::topopt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace topopt_deflate::topopt {

HWY_EXPORT(project_all);

void project(std::span<const double> filtered, double beta, double eta, std::span<double> density,
             std::span<double> slope) {
  if (beta > 1e-9) {
    HWY_DYNAMIC_DISPATCH(project_all)(filtered.size(), filtered.data(), beta, eta, density.data(), slope.data());
    return;
  }
  // A mean of values in [0, 1] can round to just outside.
  std::transform(filtered.begin(), filtered.end(), density.begin(), [](double f) { return std::clamp(f, 0.0, 1.0); });
  std::fill(slope.begin(), slope.end(), 1.0);
}

}  // namespace topopt_deflate::topopt
#endif
