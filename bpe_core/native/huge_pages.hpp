// Large arrays on huge pages, where the system has them: far fewer page faults and TLB misses.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace bpe {

template <class Item>
void reserve_huge(std::vector<Item>& items, std::size_t capacity) {
  if (capacity <= items.capacity()) return;
  std::vector<Item> larger;
  larger.reserve(capacity);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  void* start = larger.data();
  std::size_t bytes = capacity * sizeof(Item);
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
  larger.assign(items.begin(), items.end());
  items.swap(larger);
}

}  // namespace bpe
