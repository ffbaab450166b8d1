// Equivalent literals: the strongly connected components of the binary implications (Tarjan).
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

// For each variable, the literal of highest rank that is equivalent to it.
// A class that holds a literal and its negation gets some such map too: the formula is then
// unsatisfiable, and stays so under any substitution.
std::vector<Lit> find_representatives(const ClauseList& clauses,
                                      const std::vector<std::uint8_t>& ranks);

}  // namespace bpe
