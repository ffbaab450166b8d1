// The counts of satisfiable components, within a bound on memory.
//
// Entries stand in the order they were made, so those of a refuted branch can be taken back: learnt
// clauses may have lowered them (Sang, Bacchus, Beame, Kautz and Pitassi, SAT 2004).
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

#include "counter/native/component.hpp"

namespace bpe {

class ComponentCache {
 public:
  explicit ComponentCache(std::size_t max_bytes);

  // Multiplies `product` by the component's count, if it is known.
  bool multiply_by_cached(const Key& key, mpz_class& product);
  void store(const Key& key, const mpz_class& count);

  void open_branch() { branch_starts_.push_back(entries_.size()); }
  void close_branch(bool satisfiable);

  std::uint64_t hits() const { return hits_; }
  std::uint64_t evictions() const { return evictions_; }

 private:
  struct Entry {
    Key key;
    mp_limb_t payload;    // the count if it has one limb, else its start in `limbs_`
    std::int32_t size;    // in limbs, negative for a negative count
    std::uint32_t next;   // in the same bucket, and older
    std::uint64_t stamp;  // when it was last used
  };

  std::uint32_t& bucket(const Key& key) { return buckets_[key.low & (buckets_.size() - 1)]; }
  std::size_t bytes() const;
  void relink();
  void evict();

  std::size_t max_bytes_;
  std::vector<Entry> entries_;
  std::vector<mp_limb_t> limbs_;
  std::vector<std::uint32_t> buckets_;
  std::vector<std::size_t> branch_starts_;
  std::uint64_t clock_ = 0;
  std::uint64_t hits_ = 0;
  std::uint64_t evictions_ = 0;
};

}  // namespace bpe
