// Vivification (Piette, Hamadi and Sais, ECAI 2008), which keeps the formula equivalent.
//
// The literals of a clause are falsified one by one, and the other clauses propagated. A literal
// that is already false is dropped. A conflict shows that the other clauses imply this one.
// Clauses are taken in an order that lets each reuse the decisions of the one before.
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// Literals of `leading` variables are falsified first. An implied clause is removed, unless
// `prefer_shortening` is set and the conflict needed only a part of it: that part then replaces it.
ClauseList vivify(const ClauseList& clauses, const std::vector<bool>& leading,
                  bool prefer_shortening, Effort& effort);

}  // namespace bpe
