// A connected part of the residual formula.
#pragma once

#include <cstdint>

namespace bpe {

// The exclusive or of one random number per variable and per long clause. These two sets fix the
// component, so two different components share a key with probability 2^-128. That holds of every
// formula only because the numbers are drawn anew for each count: among 129 known ones, some
// cancel. Nothing but the cache may look at a key's value, or runs would not repeat.
struct Key {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  Key& operator^=(const Key& other) {
    low ^= other.low;
    high ^= other.high;
    return *this;
  }
  bool operator==(const Key&) const = default;
};

struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  std::uint32_t size() const { return end - begin; }
};

// The ranges index the splitter's arrays.
struct Component {
  Range variables;
  Range binaries;
  Range long_clauses;
  Key key;
  bool has_support = false;
  bool witnessed = false;  // The search holds a model of it.

  bool is_one_clause() const { return binaries.size() + long_clauses.size() == 1; }
};

}  // namespace bpe
