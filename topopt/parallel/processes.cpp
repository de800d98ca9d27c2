#include "topopt/parallel/processes.hpp"

#include <algorithm>
#include <numeric>

#include "fem/solvers/memory.hpp"

namespace topopt_deflate::topopt {
namespace {

class LoneProcess final : public Processes {
 public:
  [[nodiscard]] bool is_distributed() const override { return false; }
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  [[nodiscard]] int size_here() const override { return 1; }

  // There is nobody else to hear from.
  void sum(std::span<double> /*values*/) const override {}
  void max(std::span<double> /*values*/) const override {}
  void exchange(std::span<const Message> /*outgoing*/, std::span<Message> /*incoming*/) const override {}
  void broadcast(std::string& /*text*/, int /*from*/) const override {}

  [[nodiscard]] std::unique_ptr<fem::Solver> make_solver(const fem::Model& model, const fem::Partition& /*partition*/,
                                                         const fem::SolverOptions& options) const override {
    return fem::make_solver(model, options);
  }

  [[nodiscard]] double solver_bytes(const std::array<double, 3>& cells, std::size_t load_cases,
                                    fem::SolverKind kind) const override {
    return fem::estimate_solver_bytes(cells, load_cases, kind);
  }
};

}  // namespace

const Processes& lone_process() {
  static const LoneProcess process;
  return process;
}

double sum_over(const Processes& processes, double value) {
  processes.sum({&value, 1});
  return value;
}

double max_over(const Processes& processes, double value) {
  processes.max({&value, 1});
  return value;
}

std::vector<double> gather_all(const Processes& processes, std::span<const double> values) {
  std::vector<double> starts(processes.size() + 1);
  starts[processes.rank() + 1] = static_cast<double>(values.size());
  processes.sum(starts);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<double> all(static_cast<std::size_t>(starts.back()));
  std::ranges::copy(values, all.begin() + static_cast<std::ptrdiff_t>(starts[processes.rank()]));
  processes.sum(all);
  return all;
}

}  // namespace topopt_deflate::topopt
