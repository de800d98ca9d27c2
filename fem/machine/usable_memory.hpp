#pragma once

namespace topopt_deflate::fem {

/// Whether `ulimit -v` or `ulimit -d` is set. It may be called before the libraries are set up.
bool address_space_is_limited();

/// The bytes that those limits still leave; infinite without them.
double spare_address_space();

/// The bytes of memory that this process may use: the least of that, of its control groups' limits, and of what is
/// installed.
double usable_memory();

}  // namespace topopt_deflate::fem
