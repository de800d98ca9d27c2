#include "topopt/mpi/mpi_processes.hpp"

#include <cstdint>

#include "fem/solvers/petsc/petsc_solver.hpp"

namespace topopt_deflate::topopt {

MpiProcesses::MpiProcesses(MPI_Comm ranks) : ranks_(ranks) {
  MPI_Comm_rank(ranks, &rank_);
  MPI_Comm_size(ranks, &size_);
  MPI_Comm here = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &here);
  MPI_Comm_size(here, &size_here_);
  MPI_Comm_free(&here);
}

void MpiProcesses::reduce(std::span<double> values, MPI_Op operation) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation, ranks_);
}

void MpiProcesses::exchange(std::span<const Message> outgoing, std::span<Message> incoming) const {
  std::vector<MPI_Request> requests(outgoing.size() + incoming.size());
  MPI_Request* request = requests.data();
  for (auto& [rank, values] : incoming)
    MPI_Irecv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, rank, 0, ranks_, request++);
  for (const auto& [rank, values] : outgoing)
    MPI_Isend(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, rank, 0, ranks_, request++);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void MpiProcesses::broadcast(std::string& text, int from) const {
  std::uint64_t length = text.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, from, ranks_);
  text.resize(length);
  MPI_Bcast(text.data(), static_cast<int>(length), MPI_CHAR, from, ranks_);
}

std::unique_ptr<fem::Solver> MpiProcesses::make_solver(const fem::Model& model, const fem::Partition& partition,
                                                       const fem::SolverOptions& options) const {
  return fem::make_petsc_solver(model, partition, ranks_, options);
}

double MpiProcesses::solver_bytes(const std::array<double, 3>& cells, std::size_t load_cases,
                                  fem::SolverKind /*kind*/) const {
  return fem::estimate_petsc_bytes(cells, load_cases, size_);
}

}  // namespace topopt_deflate::topopt
