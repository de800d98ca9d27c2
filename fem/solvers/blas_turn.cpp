#include "fem/solvers/blas_turn.hpp"

#include <sys/mman.h>

#include <condition_variable>
#include <mutex>
#include <new>
#include <vector>

#include "fem/machine/usable_memory.hpp"

// OpenBLAS exports its pool of buffers, but has no header for it.
extern "C" [[gnu::weak]] void* blas_memory_alloc(int position);
extern "C" [[gnu::weak]] void blas_memory_free(void* buffer);

namespace topopt_deflate::fem {
namespace {

struct BufferPool {
  std::mutex mutex;
  std::condition_variable changed;
  int mapped = 0;
  int in_use = 0;
};

BufferPool& buffer_pool() {
  static BufferPool pool;
  return pool;
}

bool buffers_fit(double count) {
  const auto bytes = static_cast<std::size_t>(count * blas_buffer_bytes);
  void* const trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

/// OpenBLAS keeps every buffer that it has once mapped.
void map_buffers(int count) {
  std::vector<void*> held(count);
  for (void*& buffer : held) buffer = blas_memory_alloc(1);
  for (void* const buffer : held) blas_memory_free(buffer);
}

}  // namespace

BlasTurn::BlasTurn() : counted_(blas_memory_alloc != nullptr && address_space_is_limited()) {
  if (!counted_) return;
  BufferPool& pool = buffer_pool();
  std::unique_lock lock(pool.mutex);
  if (pool.in_use == pool.mapped) {
    pool.changed.wait(lock, [&] { return pool.in_use == 0; });
    // A further buffer only saves time, so it must leave plenty of room.
    if (buffers_fit(pool.mapped == 0 ? 1 : 8)) map_buffers(++pool.mapped);
    if (pool.mapped == 0) throw std::bad_alloc();
  }
  ++pool.in_use;
}

BlasTurn::~BlasTurn() {
  if (!counted_) return;
  BufferPool& pool = buffer_pool();
  const std::lock_guard lock(pool.mutex);
  --pool.in_use;
  pool.changed.notify_all();
}

}  // namespace topopt_deflate::fem
