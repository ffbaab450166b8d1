// Bucket elimination on dense tables (Dechter, Artificial Intelligence 113, 1999), modulo one
// number.
//
// Variables are eliminated in the order of their numbers. The clauses and tables that hold the next
// one are multiplied, and it is summed out, or for a hidden variable or-ed out. The work is the sum
// of the tables' sizes whatever the clauses are, at a few nanoseconds an entry.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// The first `num_hidden` variables are hidden. There are two weights per variable, the positive
// literal's first, each below the modulus, which is odd and below 2^63. No clause is empty.
std::optional<std::uint64_t> count_by_buckets(const ClauseList& clauses, Var num_hidden,
                                              std::span<const std::uint64_t> weights,
                                              std::uint64_t modulus, Effort& effort);

}  // namespace bpe
