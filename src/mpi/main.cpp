#include <fmt/core.h>

#include <chrono>
#include <new>
#include <thread>

#include "src/commands/command_line.hpp"
#include "src/mpi/petsc_session.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {
namespace {

using namespace std::chrono_literals;

void abort_all(const Failure& failure) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  print_error(fmt::format("rank {}: {}", rank, failure.message));
  MPI_Abort(MPI_COMM_WORLD, static_cast<int>(failure.status));
}

/// Errors are meant to reach all ranks, and then the lead reports them. A rank that stays alone with one ends the
/// others, which would wait for it for ever. `farewell` is a communicator for this alone.
void fail_together(const Failure& failure, MPI_Comm farewell, const topopt::MpiProcesses& world) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(farewell, &request);
  const auto deadline = std::chrono::steady_clock::now() + 30s;
  for (int all_here = 0; MPI_Test(&request, &all_here, MPI_STATUS_IGNORE) == MPI_SUCCESS && all_here == 0;) {
    if (std::chrono::steady_clock::now() > deadline) abort_all(failure);
    std::this_thread::sleep_for(1ms);
  }
  if (io::leads(world)) print_error(failure.message);
}

ExitStatus run_on_ranks(std::vector<std::string> arguments) {
  const topopt::MpiProcesses world(MPI_COMM_WORLD);
  MPI_Comm farewell = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
  if (!io::leads(world)) silence_console();
  try {
    start_petsc(take_petsc_options(arguments), world);
    const ExitStatus status = run_command_line(arguments, world);
    finish_petsc();
    return status;
  } catch (const std::exception& error) {
    const Failure failure = describe_failure(error);
    fail_together(failure, farewell, world);
    return failure.status;
  }
}

}  // namespace
}  // namespace topopt_deflate::app

int main(int argc, char** argv) {
  using namespace topopt_deflate::app;
  int thread_support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_support);
  std::set_new_handler([] {
    std::set_new_handler(nullptr);
    abort_all(describe_failure(std::bad_alloc()));
  });
  const ExitStatus status = run_on_ranks({argv + 1, argv + argc});
  MPI_Finalize();
  return static_cast<int>(status);
}
