#pragma once

#include <string>

#include "fem/machine/usable_memory.hpp"

namespace topopt_deflate::io {

using fem::address_space_is_limited;
using fem::spare_address_space;
using fem::usable_memory;

/// The cores that this process may use, within its affinity mask and the quotas of its control groups.
int usable_cores();

/// The address space that a thread takes for its stack.
double stack_bytes();

/// Makes malloc give large arrays back when they are freed. Under `ulimit -v` or `-d`, it also keeps malloc from
/// setting 64 MB aside for each thread.
void make_malloc_frugal();

std::string processor_name();

/// "1.5 GB" and the like.
std::string format_bytes(double bytes);

}  // namespace topopt_deflate::io
