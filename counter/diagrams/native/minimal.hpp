// The minimal sets of inputs that make a circuit true, as a zero-suppressed diagram (Minato, DAC
// 1993), from its binary one (Rauzy, Reliability Engineering and System Safety 40, 1993).
//
// The minimal sets of a node are those of its low child, and with its own input those of its high
// child that hold none of the first. That is so for any function, monotone or not.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "counter/diagrams/native/builder.hpp"

namespace bpe {

class MinimalSets {
 public:
  // The circuit must be whole, and its builder must stay.
  MinimalSets(const Builder& built, std::optional<std::uint32_t> most_size, Effort effort);

  // `Halt::kNone` at the end. Otherwise a later call goes on.
  Halt run(std::uint64_t ticks, std::size_t most_bytes);
  std::uint64_t ticks() const { return effort_.spent(); }
  std::size_t bytes() const;

  // After that, further sets with about so many literals in all, the smallest first.
  ClauseList take(std::size_t literals);

 private:
  // The number of a node. 0 has no set, and 1 the empty set alone.
  using Family = std::uint32_t;
  struct Node {
    Var level;
    Family low, high;
    Family older;  // the next node with its hash
    // Of its sets.
    std::uint32_t least_size, most_size;
  };
  struct Entry {
    Family one = 0, other = 0, result = 0;
  };
  // A part of the sets that are still to be listed.
  struct Visit {
    Family family;
    std::uint32_t taken;
  };

  Family node(Var level, Family low, Family high);
  Family& bucket(const Node& node);
  Entry& entry(Family one, Family other);
  Family without_supersets(Family sets, Family of);
  Family up_to(Family sets, std::uint32_t size);

  const Builder& built_;
  std::optional<std::uint32_t> most_size_;
  Effort effort_;
  std::vector<Node> nodes_;
  std::vector<Family> buckets_;
  std::vector<Entry> cache_;
  // By edge of the builder.
  std::vector<bool> is_needed_;
  std::vector<Family> families_;
  Edge root_, next_ = 2;

  std::uint32_t next_size_ = 0;
  std::vector<Visit> visits_;
  std::vector<Lit> path_;
};

}  // namespace bpe
