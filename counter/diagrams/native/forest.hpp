// Reduced ordered decision diagrams that share their nodes: binary ones (Bryant, 1986) with
// complemented edges, and algebraic ones (Bahar and others, ICCAD 1993) with whole numbers of any
// length at their leaves. Levels rise along every path.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <exception>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf_builder.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

// Twice the number of a node, plus 1 for its complement. Children have lower numbers.
using Edge = std::uint32_t;
constexpr Edge kTrue = 0, kFalse = 1;
constexpr Edge complement(Edge edge, bool is_wanted = true) { return edge ^ (is_wanted ? 1U : 0U); }

// Of an operand. An operation recurses once for each level of both.
constexpr std::size_t kMostLevels = 5000;

constexpr std::uint32_t hash_of(std::uint64_t a, std::uint64_t b, std::uint64_t c) {
  return ((a * 0x9E3779B97F4A7C15U) + (b * 0xC2B2AE3D27D4EB4FU) + (c * 0xD6E8FEB86659FD93U)) >> 32U;
}

enum class Halt : std::uint8_t { kNone, kTicks, kMemory };

class Forest {
 public:
  static constexpr Var kLeaf = std::numeric_limits<Var>::max();
  struct Node {
    Var level;
    Edge low;             // of a leaf: the hash of its value
    Edge high;            // never complemented; of a leaf: the place of its value
    std::uint32_t older;  // the next node with its hash
  };

  explicit Forest(Effort& effort);

  // The largest term takes the place of each sum. No weight may then be negative.
  bool takes_largest = false;

  // With it, a leaf stands for a node of a circuit, which products and sums of leaves then build.
  struct Recording {
    DnnfBuilder builder;
    std::vector<Role> roles;

    // The constants of the builder become 0 and 1.
    static Factor factor_of(const mpz_class& value) { return value.get_ui() + DnnfBuilder::kZero; }
    static mpz_class value_of(Factor factor) { return Factor{factor - DnnfBuilder::kZero}; }
    mpz_class product(const mpz_class& one, const mpz_class& other);
    mpz_class sum(Var var, const mpz_class& if_false, const mpz_class& if_true);
  };
  std::optional<Recording> recording;

  // Runs operations, which are given up past either limit. The cache keeps most of what they did.
  // Otherwise it may first collect, which renumbers the roots.
  template <class Work>
  Halt attempt(std::span<Edge> roots, std::uint64_t last_tick, std::size_t most_bytes, Work work) {
    if (nodes_.size() >= next_collecting_ && !was_given_up_) collect(roots);
    last_tick_ = last_tick;
    most_bytes_ = most_bytes;
    try {
      work();
    } catch (const GivenUp& given_up) {
      was_given_up_ = true;
      return given_up.halt;
    }
    was_given_up_ = false;
    return Halt::kNone;
  }

  // Their variables are levels, and all differ.
  Edge all_of(std::vector<Lit> literals);

  // For diagrams of 0 and 1.
  Edge conjoin(Edge one, Edge other);
  Edge disjoin(Edge one, Edge other) {
    return complement(conjoin(complement(one), complement(other)));
  }
  // One or the other, by a test all of whose levels lie above theirs.
  Edge choose(Edge test, Edge if_true, Edge if_false);
  // Where some values of the variables of the cube make both true.
  Edge conjoin_forgetting(Edge one, Edge other, Edge cube);
  // It is the same wherever `care` holds, and as a rule smaller (Coudert and Madre, ICCAD 1990).
  Edge restrict(Edge edge, Edge care);

  // For any diagrams.
  Edge multiply(Edge one, Edge other);
  // The product, with the variables of the cube summed out.
  Edge multiply_summing(Edge one, Edge other, Edge cube, const Weights& weights);
  Edge sum_out(Edge edge, Var summed, const Weights& weights);

  // Their numbers, until the next call. It stops at about `most`.
  const std::vector<std::uint32_t>& nodes_below(Edge edge, std::size_t most = SIZE_MAX);

  // Drops all nodes that the roots do not reach, and renumbers the roots.
  void collect(std::span<Edge> roots);

  std::size_t size() const { return nodes_.size(); }
  std::size_t bytes() const;
  const Node& node(Edge edge) const { return nodes_[edge / 2]; }
  Var level(Edge edge) const { return node(edge).level; }
  // What is left for each value of the level `top`, which is none below its own.
  std::pair<Edge, Edge> branches(Edge edge, Var top) const;
  const mpz_class& value(Edge leaf) const { return values_[leaf == kFalse ? 1 : node(leaf).high]; }

 private:
  struct GivenUp : std::exception {
    explicit GivenUp(Halt why) : halt(why) {}
    Halt halt;
  };
  // The last operand is a cube, or else names the operation.
  struct Entry {
    Edge one = kTrue, other = kTrue, last = kTrue, result = kTrue;
  };

  Edge branch(Var level, Edge low, Edge high);
  Edge leaf(const mpz_class& number);
  void keep_value(mpz_class number);
  Entry& entry(Edge one, Edge other, Edge last);
  template <class Compute>
  Edge cached(Edge one, Edge other, Edge last, Compute compute);
  template <class Recurse>
  Edge split(Edge one, Edge other, Edge operation, Recurse recurse);
  Edge add_weighted(Edge low, Edge high, Var summed, const Weights& weights);

  void look_at_limits();
  void rehash(std::size_t size);
  void grow_cache();
  std::uint32_t& bucket(const Node& node);

  Effort& effort_;
  std::uint64_t last_tick_ = Effort::kUnlimited;
  std::size_t most_bytes_ = std::numeric_limits<std::size_t>::max();
  std::uint32_t steps_to_look_ = 1;
  std::size_t misses_ = 0;
  std::size_t next_collecting_;
  bool was_given_up_ = false;

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> buckets_;
  std::vector<Entry> cache_;
  std::vector<mpz_class> values_{1, 0};
  std::size_t value_bytes_ = 0;
  mpz_class scratch_;
  std::vector<bool> is_seen_;
  std::vector<std::uint32_t> seen_;
};

}  // namespace bpe
