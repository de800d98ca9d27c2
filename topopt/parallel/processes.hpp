#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "fem/partition.hpp"
#include "topopt_deflate/deflation/team.hpp"
#include "topopt_deflate/fem/solver.hpp"

namespace topopt_deflate::topopt {

/// The processes that share a model and run the same code in step: a lone one, or MPI ranks that each hold a block of a
/// grid. All of them must make the same calls in the same order.
class Processes : public deflation::Ranks {
 public:
  struct Message {
    int rank;  ///< At the other end.
    std::vector<double> values;
  };

  /// Whether they are ranks, even if only one. Those take only grids, and bring their own solver.
  [[nodiscard]] virtual bool is_distributed() const = 0;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;

  /// How many of them share this machine's memory.
  [[nodiscard]] virtual int size_here() const = 0;

  /// Sends `outgoing`, and fills `incoming`, whose ranks and lengths are set.
  virtual void exchange(std::span<const Message> outgoing, std::span<Message> incoming) const = 0;
  virtual void broadcast(std::string& text, int from) const = 0;

  /// The solver takes and gives the values of this process's block, and the compliances of the whole.
  [[nodiscard]] virtual std::unique_ptr<fem::Solver> make_solver(const fem::Model& model,
                                                                 const fem::Partition& partition,
                                                                 const fem::SolverOptions& options) const = 0;

  /// The memory that such a solver needs in each process, for a grid of `cells` (the last count 0 in 2D).
  [[nodiscard]] virtual double solver_bytes(const std::array<double, 3>& cells, std::size_t load_cases,
                                            fem::SolverKind kind) const = 0;
};

/// The process that has the whole model to itself.
const Processes& lone_process();

double sum_over(const Processes& processes, double value);
double max_over(const Processes& processes, double value);

/// Whether it holds on any process.
inline bool anywhere(const Processes& processes, bool holds) { return sum_over(processes, holds ? 1 : 0) > 0; }

/// A short list from each process, joined in the order of the ranks.
std::vector<double> gather_all(const Processes& processes, std::span<const double> values);

}  // namespace topopt_deflate::topopt
