// The literals of one clause, for membership tests in constant time.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

class LiteralSet {
 public:
  explicit LiteralSet(Var num_vars) : stamps_(2 * std::size_t{num_vars}) {}

  void assign(Literals clause) {
    ++stamp_;
    for (const Lit lit : clause) insert(lit);
  }
  void insert(Lit lit) { stamps_[lit.code()] = stamp_; }
  bool contains(Lit lit) const { return stamps_[lit.code()] == stamp_; }
  bool contains_all(Literals clause) const {
    return std::all_of(clause.begin(), clause.end(), [&](Lit lit) { return contains(lit); });
  }
  // Whether the resolvent of this set and `clause` on `pivot` is a tautology.
  bool clashes_with(Literals clause, Var pivot) const {
    return std::any_of(clause.begin(), clause.end(),
                       [&](Lit lit) { return lit.var() != pivot && contains(~lit); });
  }

 private:
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 1;
};

}  // namespace bpe
