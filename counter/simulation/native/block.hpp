// One bit for each assignment to the inputs of the lanes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "counter/simulation/native/program.hpp"

namespace bpe::simulation {

struct alignas(64) Block {
  static constexpr std::size_t kLanes = std::size_t{1} << kLaneInputs;
  std::array<std::uint64_t, kLanes / 64> words{};

  static Block of(bool value) {
    Block block;
    block.words.fill(value ? ~std::uint64_t{0} : 0);
    return block;
  }
  // The lanes whose number has this bit.
  static Block with_bit(unsigned bit) {
    Block block;
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      block.words[lane / 64] |= std::uint64_t{lane >> bit & 1U} << (lane % 64);
    return block;
  }

  bool operator==(const Block&) const = default;
  bool is_empty() const {
    std::uint64_t any = 0;
    for (const std::uint64_t word : words) any |= word;
    return any == 0;
  }
  unsigned count() const {
    unsigned total = 0;
    for (const std::uint64_t word : words) total += std::popcount(word);
    return total;
  }
  void unite(const Block& other) {
    for (std::size_t at = 0; at < words.size(); ++at) words[at] |= other.words[at];
  }
  Block where(const Block& other, bool is_negated) const {
    Block result;
    for (std::size_t at = 0; at < words.size(); ++at)
      result.words[at] = words[at] & (is_negated ? ~other.words[at] : other.words[at]);
    return result;
  }
  // Each lane without this bit also gets the value of the lane with it.
  void gather(unsigned bit) {
    for (std::size_t at = 0; at < words.size(); ++at)
      words[at] |= bit < 6 ? words[at] >> (1U << bit) : words[at | (1U << (bit - 6))];
  }
};

}  // namespace bpe::simulation
