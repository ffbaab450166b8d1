// Recognises a gate of any shape among the clauses of one variable.
//
// Clauses define a variable when they are unsatisfiable once it is struck from them: no assignment
// to the other variables then leaves it a choice. AND and OR gates of any width are matched
// directly. The rest (XOR, if-then-else, tables) go to a small backjumping search on bit masks.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

class DefinitionFinder {
 public:
  DefinitionFinder(Var num_vars, Effort& effort);

  // Whether some of `clauses`, which all hold `var`, define it. False also means "gave up".
  bool defines(Var var, std::span<const Literals> clauses);
  // After a success, the positions of the defining clauses, possibly repeated.
  const std::vector<std::uint32_t>& gate() const { return gate_; }

 private:
  using Mask = std::uint64_t;
  struct Row {
    Mask positive;
    Mask negative;
    std::uint32_t position;
  };

  bool match_and(Var var, std::span<const Literals> clauses);
  void select_candidates(Var var, std::span<const Literals> clauses);
  void build_rows(Var var, std::span<const Literals> clauses);
  std::optional<Mask> refute(Mask ones, Mask zeros);

  Effort& effort_;
  std::vector<std::uint32_t> notes_;  // by literal; all 0 between steps
  std::vector<std::uint32_t> candidates_;
  std::vector<Var> columns_;
  std::vector<Row> rows_;
  std::vector<std::uint32_t> gate_;
  std::size_t steps_left_ = 0;
};

}  // namespace bpe
