// Bucket elimination on whole numbers of any length.
//
// Along a chain, tables are only added up and weighted, and their entries grow a little at each
// step. One pass on such numbers then costs far less than a pass for each of thousands of moduli.
#pragma once

#include <gmpxx.h>

#include <optional>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

// As `count_by_buckets`, without a modulus.
std::optional<mpz_class> count_by_long_buckets(const ClauseList& clauses, Var num_hidden,
                                               const Weights& weights, Effort& effort);

}  // namespace bpe
