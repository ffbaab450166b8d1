// The gates of a recovered circuit, as counter.gates.Gates.in_order hands them over.
#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

// A literal of an output, which is false just where none of these clauses forces it.
struct Gate {
  Lit forced;
  std::vector<std::uint32_t> clauses;
};

// From the output's literal in each clause. Of its two sides a gate takes the one of fewer clauses.
inline std::vector<Gate> read_gates(Literals outputs) {
  std::vector<Gate> gates;
  for (std::uint32_t end = 0; end < outputs.size();) {
    const Var var = outputs[end].var();
    std::array<Gate, 2> sides{{{Lit(var, false), {}}, {Lit(var, true), {}}}};
    for (; end < outputs.size() && outputs[end].var() == var; ++end) {
      sides[outputs[end].negative() ? 1 : 0].clauses.push_back(end);
    }
    gates.push_back(std::move(sides[sides[1].clauses.size() < sides[0].clauses.size() ? 1 : 0]));
  }
  return gates;
}

}  // namespace bpe
