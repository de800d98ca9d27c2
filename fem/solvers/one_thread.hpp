#pragma once

#include <cblas.h>
#include <omp.h>

#include "fem/solvers/blas_turn.hpp"

namespace topopt_deflate::fem {

/// Keeps CHOLMOD and OpenBLAS on the calling thread. Their own threads slow the small supernodes of these matrices
/// down, and would make the rounding depend on the number of cores.
class OneThread {
 public:
  OneThread() {
    omp_set_max_active_levels(0);
    omp_set_num_threads(1);
    if (openblas_get_parallel() == OPENBLAS_THREAD) openblas_set_num_threads(1);
  }
  ~OneThread() {
    omp_set_max_active_levels(levels_);
    omp_set_num_threads(threads_);
  }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

 private:
  BlasTurn turn_;
  int levels_ = omp_get_max_active_levels();
  int threads_ = omp_get_max_threads();
};

}  // namespace topopt_deflate::fem
