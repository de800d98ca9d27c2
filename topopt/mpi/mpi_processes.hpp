#pragma once

#include <mpi.h>

#include "topopt/parallel/processes.hpp"

namespace topopt_deflate::topopt {

/// The ranks of a communicator, with PETSc as their solver. MPI and PETSc must be initialized for as long as it lives.
class MpiProcesses final : public Processes {
 public:
  explicit MpiProcesses(MPI_Comm ranks);

  [[nodiscard]] bool is_distributed() const override { return true; }
  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int size_here() const override { return size_here_; }

  void sum(std::span<double> values) const override { reduce(values, MPI_SUM); }
  void max(std::span<double> values) const override { reduce(values, MPI_MAX); }
  void exchange(std::span<const Message> outgoing, std::span<Message> incoming) const override;
  void broadcast(std::string& text, int from) const override;

  [[nodiscard]] std::unique_ptr<fem::Solver> make_solver(const fem::Model& model, const fem::Partition& partition,
                                                         const fem::SolverOptions& options) const override;
  [[nodiscard]] double solver_bytes(const std::array<double, 3>& cells, std::size_t load_cases,
                                    fem::SolverKind kind) const override;

 private:
  void reduce(std::span<double> values, MPI_Op operation) const;

  MPI_Comm ranks_;
  int rank_ = 0;
  int size_ = 0;
  int size_here_ = 0;
};

}  // namespace topopt_deflate::topopt
