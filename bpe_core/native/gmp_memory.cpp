// The functions here use malloc as GMP's own do, so a number may be made by one set and freed by
// the other.
//
// GMP does not expect an allocation to throw. That leaks its scratch space, and it can leave one
// number broken: mpz_mul frees the limbs of its result and notes their new size before it
// allocates. The destructor of that number then frees the old limbs again, or the static limb of a
// number that had none. Such a call is known by the size that failed, and is ignored.
#include "bpe_core/native/gmp_memory.hpp"

#include <dlfcn.h>
#include <gmp.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <mutex>
#include <new>
#include <tuple>

namespace bpe {
namespace {

// The latest failed allocations. It allocates nothing itself.
class Failures {
 public:
  void add(const void* last_freed, std::size_t size) {
    const std::scoped_lock lock(mutex_);
    latest_[total_++ % latest_.size()] = {last_freed, size};
  }

  bool may_have_broken(const void* limbs, std::size_t size) {
    if (total_.load(std::memory_order_relaxed) == 0) return false;
    const std::scoped_lock lock(mutex_);
    return std::ranges::any_of(latest_, [&](const Failure& failure) {
      Dl_info library;
      return failure.size == size && (failure.last_freed == limbs || dladdr(limbs, &library) != 0);
    });
  }

 private:
  struct Failure {
    const void* last_freed = nullptr;
    std::size_t size = 0;
  };
  // Each thread of a call fails at most once, and its numbers end with the call.
  static constexpr std::size_t kRemembered = 256;

  std::mutex mutex_;
  std::array<Failure, kRemembered> latest_{};
  std::atomic<std::size_t> total_ = 0;
};

Failures gmp_failures;
thread_local const void* last_freed_limbs = nullptr;

void* allocate_limbs(std::size_t size) {
  if (void* limbs = std::malloc(size)) return limbs;
  gmp_failures.add(last_freed_limbs, size);
  throw std::bad_alloc();
}

void* reallocate_limbs(void* old, std::size_t /*old_size*/, std::size_t size) {
  if (void* limbs = std::realloc(old, size)) return limbs;
  throw std::bad_alloc();
}

void free_limbs(void* limbs, std::size_t size) {
  if (gmp_failures.may_have_broken(limbs, size)) return;
  last_freed_limbs = limbs;
  std::free(limbs);
}

auto gmp_functions() {
  std::tuple<decltype(&allocate_limbs), decltype(&reallocate_limbs), decltype(&free_limbs)> set;
  mp_get_memory_functions(&std::get<0>(set), &std::get<1>(set), &std::get<2>(set));
  return set;
}

}  // namespace

void make_gmp_throw() {
  const auto found = gmp_functions();
  mp_set_memory_functions(nullptr, nullptr, nullptr);  // The one way to learn GMP's own.
  if (found == gmp_functions()) {
    mp_set_memory_functions(allocate_limbs, reallocate_limbs, free_limbs);
  } else {
    std::apply(mp_set_memory_functions, found);
  }
}

}  // namespace bpe
