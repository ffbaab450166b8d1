// A formula as a network of two-input AND and XOR nodes over a few inputs. Equal nodes are shared.
#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe::simulation {

// The value of a node, or its negation.
using Signal = Lit;
constexpr Signal kAlways(0, false);

struct Circuit {
  // The clauses of the gates from the inputs on, and then the constraints.
  ClauseList clauses;
  // The output's literal in each clause of a gate.
  std::vector<Lit> outputs;
  // Each pivot is computed from the rest of its row: inputs and later pivots. Gates may read them.
  std::vector<Lit> pivots;
  ClauseList pivot_rows;
  // All other variables. There are fewer than 64.
  std::vector<Lit> inputs;
};

class Netlist {
 public:
  struct Node {
    // Both are `kAlways` for the first node and for an input.
    std::array<Signal, 2> operands{kAlways, kAlways};
    bool is_xor = false;
    // The inputs that it depends on, as bits.
    std::uint64_t support = 0;
  };

  explicit Netlist(const Circuit& circuit);

  // Input i is node i + 1. Operands come before their node.
  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Signal>& constraints() const { return constraints_; }
  Signal of(Lit lit) const { return lit.negative() ? ~signals_[lit.var()] : signals_[lit.var()]; }

 private:
  using Cubes = std::vector<std::vector<Signal>>;

  Signal shared(Signal one, Signal other, bool is_xor);
  Signal conjoin(Signal one, Signal other);
  Signal differ(Signal one, Signal other);
  Signal all_of(const std::vector<Signal>& cube);
  Signal any_of(Cubes cubes);
  Signal as_parity(const Cubes& cubes);
  std::vector<Signal> falsifying(Literals clause, Var without) const;

  std::vector<Node> nodes_{{}};
  std::vector<Signal> signals_;  // by variable
  std::vector<Signal> constraints_;
  std::array<std::unordered_map<std::uint64_t, Var>, 2> known_;
};

}  // namespace bpe::simulation
