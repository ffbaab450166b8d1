#include "bpe_core/native/hidden_circuit.hpp"

#include <algorithm>
#include <array>
#include <ranges>

#include "bpe_core/native/occurrences.hpp"
#include "bpe_core/native/propagator.hpp"

namespace bpe {
namespace {

// The columns of a truth table in one word, which so has at most six inputs.
constexpr std::array<std::uint64_t, 6> kColumns{0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC,
                                                0xF0F0F0F0F0F0F0F0, 0xFF00FF00FF00FF00,
                                                0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
// Tables are tried on the variables of opposite pairs among this many clauses: more is slower.
constexpr std::size_t kSeedClauses = 6;
constexpr std::uint32_t kMostClausesOfColumn = 16;

class Recovery {
 public:
  Recovery(const ClauseList& clauses, Effort& effort)
      : clauses_(clauses),
        effort_(effort),
        gates_(clauses.num_vars()),
        binaries_(2 * std::size_t{clauses.num_vars()}) {
    circuit_.outputs.resize(clauses.num_vars());
  }

  // Whether some of the clauses are a gate, which is then part of the circuit.
  bool add_gate(Var var, const std::vector<GateClause>& ready) {
    if (!match_and(var, ready) && !match_table(ready)) return false;
    gates_[var] = {circuit_.gate_clauses.size(), gate_.size()};
    circuit_.gate_clauses.insert(circuit_.gate_clauses.end(), gate_.begin(), gate_.end());
    circuit_.outputs[var] = 1;
    return true;
  }

  HiddenCircuit finish() {
    std::vector<bool> in_gate(clauses_.size());
    for (const auto& [index, output] : circuit_.gate_clauses) in_gate[index] = true;
    for (std::uint32_t index = 0; index < clauses_.size(); ++index) {
      if (!in_gate[index]) circuit_.constraints.push_back(index);
    }
    return std::move(circuit_);
  }

 private:
  // A clause (o | a | b ...) with (!o | !a), (!o | !b) ..., of any width.
  bool match_and(Var var, const std::vector<GateClause>& ready) {
    const auto note_binaries = [&](bool present) {
      for (const auto& [index, output] : ready) {
        if (clauses_[index].size() != 2 || output != wanted_) continue;
        const Lit other = clauses_[index][clauses_[index][0] == output ? 1 : 0];
        binaries_[other.code()] = present ? index + 1 : 0;
      }
    };
    const auto closes_gate = [&](const GateClause& base) {
      gate_.assign(1, base);
      return base.second == ~wanted_ && std::ranges::all_of(clauses_[base.first], [&](Lit lit) {
               if (lit == base.second) return true;
               gate_.emplace_back(binaries_[(~lit).code()] - 1, wanted_);
               return binaries_[(~lit).code()] != 0;
             });
    };
    effort_.spend(6 * ready.size());
    for (const bool negative : {false, true}) {
      wanted_ = Lit(var, negative);
      note_binaries(true);
      const bool found = std::ranges::any_of(ready, closes_gate);
      note_binaries(false);
      if (found) return true;
    }
    return false;
  }

  // XOR, if-then-else and any other small function.
  bool match_table(const std::vector<GateClause>& ready) {
    const std::size_t first = ready.size() - std::min(ready.size(), kSeedClauses);
    for (std::size_t gap = 0; first + gap < ready.size(); ++gap) {
      for (std::size_t seed = first; seed + gap < ready.size(); ++seed) {
        columns_.clear();
        if (gap > 0 && ready[seed].second == ready[seed + gap].second) continue;
        if (!add_columns(ready[seed]) || !add_columns(ready[seed + gap])) continue;
        if (fills_table(ready)) return true;
      }
    }
    columns_.clear();
    const auto fits = [&](const GateClause& seed) { return add_columns(seed); };
    return std::ranges::all_of(ready, fits) && fills_table(ready);
  }

  bool add_columns(const GateClause& seed) {
    for (const Lit lit : clauses_[seed.first]) {
      if (lit == seed.second || std::ranges::count(columns_, lit.var()) > 0) continue;
      if (columns_.size() == kColumns.size()) return false;
      columns_.push_back(lit.var());
    }
    return true;
  }

  // Where the clause is false but for the literal of that variable. None if it leaves the columns.
  std::uint64_t rows_falsifying(std::uint32_t index, Var without) const {
    std::uint64_t rows = ~std::uint64_t{0};
    for (const Lit lit : clauses_[index]) {
      if (lit.var() == without) continue;
      const auto column = std::ranges::find(columns_, lit.var());
      if (column == columns_.end()) return 0;
      const std::uint64_t ones = kColumns[column - columns_.begin()];
      rows &= lit.negative() ? ones : ~ones;
    }
    return rows;
  }

  // The gates among the columns rule some out. An adder's sum is often encoded with its carry.
  std::uint64_t possible_rows() {
    std::uint64_t rows = ~std::uint64_t{0};
    for (const Var column : columns_) {
      const auto [first, size] = gates_[column];
      if (size > kMostClausesOfColumn) continue;
      for (const auto& [index, output] : std::span(circuit_.gate_clauses).subspan(first, size)) {
        rows &= ~rows_falsifying(index, clauses_.num_vars());
      }
      effort_.spend(2 * std::size_t{size});
    }
    return rows;
  }

  // Whether the clauses over the columns force the output in each possible row, and never both
  // ways.
  bool fills_table(const std::vector<GateClause>& ready) {
    const std::uint64_t possible = possible_rows();
    std::array<std::uint64_t, 2> forced{};
    gate_.clear();
    effort_.spend(4 * ready.size());
    for (const auto& [index, output] : ready) {
      const std::uint64_t rows = rows_falsifying(index, output.var()) & possible;
      // A clause that clashes with the gate so far is a constraint.
      if (rows == 0 || (rows & forced[output.negative() ? 0 : 1]) != 0) continue;
      forced[output.negative() ? 1 : 0] |= rows;
      gate_.emplace_back(index, output);
    }
    return (forced[0] | forced[1]) == possible;
  }

  const ClauseList& clauses_;
  Effort& effort_;
  // By output: where its clauses begin in the circuit, and how many they are.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> gates_;
  std::vector<std::uint32_t> binaries_;  // by literal: 1 + the clause that joins it to `wanted_`
  Lit wanted_;
  std::vector<Var> columns_;
  std::vector<GateClause> gate_;
  HiddenCircuit circuit_;
};

}  // namespace

std::vector<std::uint8_t> likely_outputs(const ClauseList& clauses, Effort& effort) {
  const Occurrences occurrences(clauses);
  std::vector<std::uint8_t> is_likely(clauses.num_vars());
  // By literal: the last literal with which it shares a binary clause, and a short longer one.
  std::array<std::vector<std::uint32_t>, 2> partners;
  partners.fill(std::vector<std::uint32_t>(2 * std::size_t{clauses.num_vars()}, UINT32_MAX));
  for (std::uint32_t code = 0; code < 2 * clauses.num_vars(); ++code) {
    const Lit output = Lit::from_code(code);
    for (const std::uint32_t index : occurrences.of(output)) {
      const Literals clause = clauses[index];
      if (clause.size() > kColumns.size() + 1) continue;
      for (const Lit lit : clause) partners[clause.size() > 2 ? 1 : 0][lit.code()] = code;
    }
    const auto is_implied = [&](Lit lit) {
      return lit == ~output || partners[0][(~lit).code()] == code;
    };
    const auto clashes = [&](Lit lit) {
      return lit != ~output && partners[1][(~lit).code()] == code;
    };
    for (const std::uint32_t index : occurrences.of(~output)) {
      const Literals clause = clauses[index];
      const bool is_short = clause.size() > 2 && clause.size() <= kColumns.size() + 1;
      if (std::ranges::all_of(clause, is_implied) ||
          (is_short && std::ranges::any_of(clause, clashes))) {
        is_likely[output.var()] = 1;
      }
    }
    effort.spend(occurrences.of(output.var()).size());
    effort.poll_if_due();
  }
  return is_likely;
}

HiddenCircuit recover_circuit(const ClauseList& clauses, Literals order,
                              const std::vector<bool>& derivable, Effort& effort) {
  Recovery recovery(clauses, effort);
  GateClosure closure(clauses, effort);
  for (const Lit input : order) {
    if (effort.exhausted()) break;
    closure.know(input.var());
    closure.close([&](Var var, const std::vector<GateClause>& ready) {
      return derivable[var] && ready.size() > 1 && recovery.add_gate(var, ready);
    });
  }
  return recovery.finish();
}

std::vector<std::uint32_t> needed_constraints(const ClauseList& clauses,
                                              const HiddenCircuit& circuit, Effort& effort) {
  ClauseList gates(clauses.num_vars());
  for (const auto& [index, output] : circuit.gate_clauses) gates.add(clauses[index]);
  Propagator propagator(gates, effort);
  std::vector<std::uint32_t> needed = circuit.constraints;
  std::erase_if(needed, [&](std::uint32_t index) {
    if (effort.exhausted()) return false;
    propagator.open_level();
    for (const Lit lit : clauses[index]) propagator.imply(~lit, kNoClause);
    const bool follows = propagator.propagate() != kNoClause;
    propagator.backtrack(0);
    return follows;
  });
  return needed;
}

ClauseList encode_side(const ClauseList& clauses, const HiddenCircuit& circuit, bool negated) {
  const auto num_selectors = static_cast<Var>(negated ? circuit.constraints.size() : 0);
  ClauseList side(clauses.num_vars() + num_selectors);
  std::vector<bool> occurs(2 * std::size_t{clauses.num_vars()});
  std::vector<Lit> selectors;
  for (const std::uint32_t index : circuit.constraints) {
    for (const Lit lit : clauses[index]) occurs[(negated ? ~lit : lit).code()] = true;
    if (!negated) {
      side.add(clauses[index]);
      continue;
    }
    selectors.emplace_back(static_cast<Var>(clauses.num_vars() + selectors.size()), false);
    for (const Lit lit : clauses[index]) side.add({~selectors.back(), ~lit});
  }
  if (negated) side.add(selectors);
  // A gate's clause is needed only to justify the opposite of its output literal.
  for (const auto& [index, output] : std::views::reverse(circuit.gate_clauses)) {
    if (!occurs[(~output).code()]) continue;
    side.add(clauses[index]);
    for (const Lit lit : clauses[index]) {
      if (lit != output) occurs[lit.code()] = true;
    }
  }
  return side;
}

}  // namespace bpe
