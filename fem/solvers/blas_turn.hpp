#pragma once

namespace topopt_deflate::fem {

/// What OpenBLAS maps for each thread that calls it at the same time.
inline constexpr double blas_buffer_bytes = 135e6;

/// The right to call OpenBLAS. Where it cannot map a buffer it tries again for ever, so under a limit on the address
/// space its buffers are mapped here, and threads share those that fit. Throws std::bad_alloc if none does.
class BlasTurn {
 public:
  BlasTurn();
  ~BlasTurn();
  BlasTurn(const BlasTurn&) = delete;
  BlasTurn& operator=(const BlasTurn&) = delete;

 private:
  bool counted_;
};

}  // namespace topopt_deflate::fem
