// One thread's counts of small components. It takes no lock, and forgets instead of searching.
#pragma once

#include <gmpxx.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "bpe_core/native/huge_pages.hpp"
#include "counter/components/native/component.hpp"

namespace bpe::small {

class Cache {
 public:
  struct Entry {
    Key key;
    std::uint64_t value = 0;  // the count, or for a long one the place of its limbs
    std::int32_t limbs = 0;   // negative for a negative count
    std::uint32_t satisfiable = 0;
  };
  // A pair of doubles takes the room of all but the key.
  template <class Number>
  struct With {
    Key key;
    Number number;
  };

  explicit Cache(std::size_t max_bytes) : max_bytes_(max_bytes), lines_(1), ring_(1) {}

  void prefetch(const Key& key) const {
    __builtin_prefetch(&lines_[key.low & (lines_.size() - 1)]);
  }

  const Entry* find(const Key& key) const {
    for (const Entry& entry : lines_[key.low & (lines_.size() - 1)].entries) {
      if (entry.key == key) return &entry;
    }
    return nullptr;
  }
  void store(const Entry& entry) {
    if (++stored_ > lines_.size() && 4 * lines_.size() * sizeof(Line) <= max_bytes_) grow();
    place(entry);
  }

  // Long counts lie in a ring, so an old entry may have lost its limbs. Then this is false.
  // The view lasts until the next count is stored.
  bool read(const Entry& entry, __mpz_struct& view) {
    if (entry.value + ring_.size() < end_) return false;
    view = {0, entry.limbs, &ring_[entry.value & (ring_.size() - 1)]};
    return true;
  }
  void store(const Key& key, const mpz_class& count, bool satisfiable) {
    const std::size_t size = mpz_size(count.get_mpz_t());
    while (end_ + size > ring_.size() && 4 * ring_.size() * sizeof(mp_limb_t) <= max_bytes_) {
      reserve_huge(ring_, 2 * ring_.size());
      ring_.resize(2 * ring_.size());
    }
    if (size > ring_.size() - (end_ & (ring_.size() - 1))) end_ = (end_ | (ring_.size() - 1)) + 1;
    if (size > ring_.size()) return;
    std::copy_n(mpz_limbs_read(count.get_mpz_t()), size, &ring_[end_ & (ring_.size() - 1)]);
    store({key, end_, static_cast<std::int32_t>(size) * sgn(count), satisfiable ? 1U : 0U});
    end_ += size;
  }

 private:
  struct alignas(64) Line {
    std::array<Entry, 2> entries;  // the newer first
  };

  void place(const Entry& entry) {
    std::array<Entry, 2>& entries = lines_[entry.key.low & (lines_.size() - 1)].entries;
    entries = {entry, entries[0]};
  }
  [[gnu::noinline]] void grow() {
    std::vector<Line> old;
    reserve_huge(old, 2 * lines_.size());
    old.resize(2 * lines_.size());
    old.swap(lines_);
    for (const Line& line : old) {
      if (line.entries[1].key != Key{}) place(line.entries[1]);
      if (line.entries[0].key != Key{}) place(line.entries[0]);
    }
  }

  std::size_t max_bytes_;
  std::vector<Line> lines_;
  std::size_t stored_ = 0;
  std::vector<mp_limb_t> ring_;
  std::uint64_t end_ = 0;
};

}  // namespace bpe::small
