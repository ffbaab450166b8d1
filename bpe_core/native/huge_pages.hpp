// Large arrays on huge pages, where the system has them: far fewer page faults and TLB misses.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace bpe {

inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

template <class Item>
void reserve_huge(std::vector<Item>& items, std::size_t capacity) {
  if (capacity <= items.capacity()) return;
  std::vector<Item> larger;
  larger.reserve(capacity);
  ask_for_huge_pages(larger.data(), capacity * sizeof(Item));
  larger.assign(items.begin(), items.end());
  items.swap(larger);
}

template <class Item>
std::vector<Item> huge_vector(std::size_t size) {
  std::vector<Item> items;
  reserve_huge(items, size);
  items.resize(size);
  return items;
}

// For so many more items. It grows by doubling.
template <class Item>
void grow_huge(std::vector<Item>& items, std::size_t more) {
  if (items.size() + more > items.capacity()) reserve_huge(items, (2 * items.size()) + more);
}

template <class Item>
using HugeArray = std::unique_ptr<Item[]>;  // NOLINT(modernize-avoid-c-arrays)

// Its pages cost nothing until they are used.
template <class Item>
HugeArray<Item> uninitialized_huge(std::size_t size) {
  HugeArray<Item> items(new Item[size]);
  ask_for_huge_pages(items.get(), size * sizeof(Item));
  return items;
}

}  // namespace bpe
