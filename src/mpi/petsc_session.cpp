#include "src/mpi/petsc_session.hpp"

#include <fmt/core.h>
#include <malloc.h>
#include <petscsys.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "io/base/errors.hpp"
#include "io/options/option.hpp"
#include "io/run/solver_probe.hpp"
#include "src/terminal/console.hpp"

namespace topopt_deflate::app {
namespace {

bool is_petsc_option(const std::string& word) {
  return word.size() > 2 && word[0] == '-' && std::isalpha(static_cast<unsigned char>(word[1])) != 0;
}

/// Whether the word is one of our options, and the next is its value.
bool takes_value(const std::string& word) {
  return std::ranges::any_of(io::all_options(), [&](const io::Option& option) {
    return word == "--" + option.name && !option.binding.placeholder.empty();
  });
}

}  // namespace

std::vector<std::string> take_petsc_options(std::vector<std::string>& arguments) {
  std::vector<std::string> ours;
  std::vector<std::string> theirs;
  for (auto word = arguments.begin(); word != arguments.end(); ++word) {
    if (!is_petsc_option(*word) || (!ours.empty() && ours.back() == word[-1] && takes_value(word[-1]))) {
      ours.push_back(*word);
      continue;
    }
    if (std::ranges::count(io::all_options(), word->substr(1), &io::Option::name) > 0)
      throw io::InputError(fmt::format("{0}: an option with one dash goes to PETSc. Ours is -{0}", *word));
    theirs.push_back(*word);
    if (word + 1 != arguments.end() && !is_petsc_option(word[1]) && !word[1].starts_with("--"))
      theirs.push_back(*++word);
  }
  arguments = std::move(ours);
  return theirs;
}

void start_petsc(std::vector<std::string> options, const topopt::MpiProcesses& world) {
  // PETSc keeps the pointers.
  static std::vector<std::string> words;
  static std::vector<char*> pointers;
  words = std::move(options);
  words.insert(words.begin(), {"topopt-deflate-mpi", "-no_signal_handler"});
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  auto count = static_cast<int>(pointers.size());
  pointers.push_back(nullptr);
  char** list = pointers.data();
  PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
  if (const PetscErrorCode code = PetscInitialize(&count, &list, nullptr, nullptr); code != 0) {
    const char* cause = nullptr;
    PetscErrorMessage(code, &cause, nullptr);
    throw io::InputError(
        fmt::format("PETSc cannot start with these options: {}", cause != nullptr ? cause : "no cause given"));
  }
#ifdef __GLIBC__
  // One of the libraries that PETSc loads tells malloc never to give memory back, which lets the heap fragment.
  mallopt(M_MMAP_MAX, 65536);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 24);
#endif
  io::probe_solver(world);
}

void finish_petsc() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  PetscOptionsLeftGet(nullptr, &count, &names, &values);
  for (const char* const name : std::span(names, count))
    print_warning(fmt::format("PETSc had no use for the option -{}", name));
  PetscOptionsLeftRestore(nullptr, &count, &names, &values);
  PetscFinalize();
}

}  // namespace topopt_deflate::app
