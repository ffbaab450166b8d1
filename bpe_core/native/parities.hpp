// Parities, and the clauses that spell them out.
//
// A parity is a row of literals, an odd number of which is true. Its variables are in order, and
// only the first literal may be negative. The empty row is false.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// A row of k variables takes 2^(k - 1) clauses.
constexpr std::size_t kMostParitySize = 16;

struct FoundParities {
  ClauseList rows;
  // By clause: its row, or -1.
  std::vector<std::int32_t> owners;
};

// Those whose clauses are all there. Rows of two are sought only if there are longer ones.
FoundParities find_parities(const ClauseList& clauses, Effort& effort);

// Sets each pivot, from the last to the first, so that its row holds. `values` are by variable.
void solve_for_pivots(const ClauseList& rows, Literals pivots, std::span<std::uint8_t> values);

// No row may be longer than `kMostParitySize`.
ClauseList clauses_of_parities(const ClauseList& rows);

}  // namespace bpe
