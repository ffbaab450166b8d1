// The counts of satisfiable components, within a bound on memory, for any number of threads.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "counter/components/native/component.hpp"
#include "counter/components/native/gaussian.hpp"

namespace bpe {

class ComponentCache {
 public:
  ComponentCache(std::size_t max_bytes, std::size_t threads);

  // Multiplies `product` by the component's count, if it is known.
  bool multiply_by_cached(const Key& key, Gaussian& product) {
    return shard(key).multiply_by_cached(key, product);
  }
  void store(const Key& key, const Gaussian& count) { shard(key).store(key, count); }
  std::uint64_t evictions();

 private:
  // A hash table under a lock of its own, so that threads seldom wait for each other.
  class alignas(64) Shard {
   public:
    explicit Shard(std::size_t max_bytes);

    bool multiply_by_cached(const Key& key, Gaussian& product);
    void store(const Key& key, const Gaussian& count);
    std::uint64_t evictions();

   private:
    struct Entry {
      Key key;
      mp_limb_t payload;         // the count if it has one limb, else its start in `limbs_`
      std::int32_t size;         // in limbs, negative for a negative count
      std::uint32_t next;        // in the same bucket
      std::uint64_t stamp : 63;  // when it was last used
      // Then the limbs are the real part's size, the real part and the imaginary part, and `size`
      // has the sign of the last.
      std::uint64_t is_complex : 1;
    };

    std::uint32_t& bucket(const Key& key) { return buckets_[key.low & (buckets_.size() - 1)]; }
    std::size_t bytes() const;
    void append_limbs(const mpz_class& number);
    void relink();
    void evict();

    std::mutex mutex_;
    std::uint64_t clock_ = 0;
    std::uint64_t evictions_ = 0;
    std::size_t max_bytes_;
    std::vector<Entry> entries_;
    std::vector<mp_limb_t> limbs_;
    std::vector<std::uint32_t> buckets_;
  };

  Shard& shard(const Key& key) { return shards_[key.high & (shards_.size() - 1)]; }

  std::deque<Shard> shards_;
};

}  // namespace bpe
