#pragma once

#include <string>
#include <vector>

#include "topopt/mpi/mpi_processes.hpp"

namespace topopt_deflate::app {

/// Takes PETSc's options out of the arguments: each word that starts with one dash and a letter, but for -h, and the
/// value after it. Throws InputError for one of our own options that lacks a dash.
std::vector<std::string> take_petsc_options(std::vector<std::string>& arguments);

/// Initializes PETSc, and has a solver read the options. Throws InputError for those that it rejects.
void start_petsc(std::vector<std::string> options, const topopt::MpiProcesses& world);

/// Warns of options that nothing has read, and lets PETSc print its reports. All ranks must get here.
void finish_petsc();

}  // namespace topopt_deflate::app
