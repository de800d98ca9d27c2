#include "topopt/analysis/simp.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "topopt/analysis/simp.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "simd/chunks-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace topopt_deflate::topopt::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

void penalize_all(std::size_t count, const double* density, double penal, double emin, double* factor, double* slope) {
  const bool whole = penal == std::floor(penal) && penal <= 8;
  const int multiplications = whole ? static_cast<int>(penal) - 1 : 0;
  for_chunks(0, count, [&](auto c) HWY_ATTR {
    const Pack rho = hn::Max(c.get(density), all(1e-30));  // keeps the powers clear of denormal numbers
    Pack reduced = all(1 - emin);                          // (1 - emin) rho^(penal - 1)
    for (int k = 0; k < multiplications; ++k) reduced *= rho;
    if (!whole) reduced *= hn::Exp(tag, all(penal - 1) * hn::Log(tag, rho));
    c.put(hn::MulAdd(reduced, rho, all(emin)), factor);
    c.put(all(penal) * reduced, slope);
  });
}

}  // namespace
}  // namespace topopt_deflate::topopt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace topopt_deflate::topopt {

HWY_EXPORT(penalize_all);

void penalize(std::span<const double> density, double penal, double emin, std::span<double> factor,
              std::span<double> slope) {
  HWY_DYNAMIC_DISPATCH(penalize_all)(density.size(), density.data(), penal, emin, factor.data(), slope.data());
}

}  // namespace topopt_deflate::topopt
#endif
