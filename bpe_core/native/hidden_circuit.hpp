// Recovers the circuit that a CNF hides, and encodes the CNF and its negation over it.
//
// A gate here is total: every assignment that the gates before it allow leaves its output exactly
// one value. So with G the gates' clauses and C the others, the formula is G and C, and its
// negation G and not C. That is more than preprocessing asks of a definition, which may also
// constrain its inputs.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/gate_closure.hpp"

namespace bpe {

struct HiddenCircuit {
  // Each clause of a gate with the output's literal in it, every gate after those that feed it.
  std::vector<GateClause> gate_clauses;
  std::vector<std::uint32_t> constraints;
  std::vector<std::uint8_t> outputs;  // by variable
};

// By variable: whether its clauses have the form of an AND gate's, or of a parity's or a choice's.
std::vector<std::uint8_t> likely_outputs(const ClauseList& clauses, Effort& effort);

// Takes the variables of `order` as inputs one by one, unless gates over those before derive them.
// Only `derivable` variables become outputs. Out of effort, the remaining clauses are constraints.
HiddenCircuit recover_circuit(const ClauseList& clauses, Literals order,
                              const std::vector<bool>& derivable, Effort& effort);

// Less those that follow from the gates by propagation. No clause may be a unit.
std::vector<std::uint32_t> needed_constraints(const ClauseList& clauses,
                                              const HiddenCircuit& circuit, Effort& effort);

// The constraints, or their negation, with the gates in the polarities that these need
// (Plaisted and Greenbaum). The negation has a new variable for each constraint.
ClauseList encode_side(const ClauseList& clauses, const HiddenCircuit& circuit, bool negated);

}  // namespace bpe
