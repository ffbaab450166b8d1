// Extends many assignments to models of one formula, to lift those of a reduced formula.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/propagator.hpp"
#include "bpe_core/native/sat_search.hpp"

namespace bpe {

class Completion {
 public:
  // The `given` variables must define the `wanted` ones.
  Completion(const ClauseList& clauses, Literals given, Literals wanted, Effort effort);

  std::size_t num_given() const { return given_.size(); }
  // From `count` rows of 0 and 1 for the given variables to rows for the wanted ones. Propagation
  // settles most; a search, which keeps what it learns, does the rest. Each row must have a model.
  std::vector<std::uint8_t> complete(std::span<const std::uint8_t> rows, std::size_t count);

 private:
  void extend(std::span<const std::uint8_t> row);

  Effort effort_;
  Propagator propagator_;
  ConflictAnalysis analysis_;
  SatSearch sat_;
  std::vector<Lit> given_;
  std::vector<Lit> wanted_;
  std::vector<Var> open_;
};

}  // namespace bpe
