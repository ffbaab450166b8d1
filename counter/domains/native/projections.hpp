// The assignments to the support that models have had so far, for any number of threads.
#pragma once

#include <array>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "counter/domains/native/network.hpp"

namespace bpe::domains {

class Projections {
 public:
  Projections(const Network& network, std::span<const Role> roles);

  // One thread's buffers. Models in a row often share their projection, and then take no lock.
  struct Keys {
    std::vector<Word> present;
    std::vector<Word> last;
  };
  // Whether no model before this one, a value of each group, had its projection.
  bool is_new(std::span<const Value> model, Keys& keys);

 private:
  static constexpr unsigned kShardBits = 6;

  // What a value adds to a key, which has a bit for each support variable.
  struct Part {
    std::uint32_t word = 0;
    Word bits = 0;
  };
  // Open addressing, with the keys in place. The lowest bit of a key is set, so 0 is no key.
  class alignas(64) Shard {
   public:
    bool insert(std::span<const Word> key, Word hash);

   private:
    Word* find(std::span<const Word> key, Word hash);
    void grow(std::size_t num_words);

    std::mutex mutex_;
    std::vector<Word> table_;
    std::size_t num_slots_ = 0;
    std::size_t num_keys_ = 0;
  };

  std::array<Shard, std::size_t{1} << kShardBits> shards_;
  std::vector<Part> parts_;
  std::size_t num_words_ = 1;
};

}  // namespace bpe::domains
