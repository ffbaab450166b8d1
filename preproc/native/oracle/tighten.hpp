// Removal of literals and clauses by SAT calls, after SharpSAT-TD's preprocessor (Korhonen and
// Jarvisalo, Model Counting Competition 2021). Both passes keep the formula equivalent.
// They take clauses without units or tautologies, and test only the `selected` ones.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "preproc/native/oracle/model_oracle.hpp"

namespace bpe {

// The ticks that a pass may spend in all, once it has removed some literals.
struct Earnings {
  std::uint64_t start, each, most;

  std::uint64_t after(std::uint64_t literals) const {
    return each > 0 && literals > most / each ? most : std::min(start + (literals * each), most);
  }
};

struct Tightened {
  std::vector<std::uint8_t> gone;  // by clause
  ClauseList shorter;              // what takes the place of those, units included
};

// Removes each literal that no model needs as the only true one of its clause.
Tightened shorten(const ClauseList& clauses, const std::vector<bool>& selected,
                  const OracleSettings& settings, const Earnings& earnings, Effort& effort);

// Removes each clause that the others imply, the longest first.
Tightened sparsify(const ClauseList& clauses, const std::vector<bool>& selected,
                   const OracleSettings& settings, const Earnings& earnings, Effort& effort);

}  // namespace bpe
