// Algebraic decision diagrams (Bahar and others, ICCAD 1993) with whole numbers of any length.
//
// Each diagram owns its nodes, and an operation builds a new one. So nothing is shared that would
// need collecting, and memory is given back as soon as a diagram is dropped.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

// Reduced and ordered: variables rise along every path, and no two nodes stand for one function.
struct Diagram {
  static constexpr Var kLeaf = std::numeric_limits<Var>::max();
  struct Node {
    Var var;
    std::uint32_t low;  // of a leaf: the place of its value
    std::uint32_t high;
    bool operator==(const Node&) const = default;
  };

  std::vector<Node> nodes;  // children first, so the root is last
  std::vector<mpz_class> values;
  std::vector<Var> scope;  // the variables of the nodes, sorted

  // 1 where the clause holds, and else 0. It must have a literal, and no variable twice.
  static Diagram of(Literals clause);
  std::size_t bytes() const;
};

// An operation gives up past any of these, and on diagrams of thousands of variables.
struct Allowance {
  Effort* effort;
  std::uint64_t last_tick;
  std::size_t bytes;
};

std::optional<Diagram> multiply(const Diagram& one, const Diagram& other, Allowance allowance);
// 1 where some value of the variable gives 1. All values must be 0 or 1.
std::optional<Diagram> forget(const Diagram& diagram, Var var, Allowance allowance);
std::optional<Diagram> sum_out(const Diagram& diagram, Var var, const Weights& weights,
                               Allowance allowance);

}  // namespace bpe
