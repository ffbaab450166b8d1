// The count of a few long clauses, by inclusion and exclusion over the sets of them that are false.
//
// A search would meet each such set again at every variable.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/literal.hpp"

namespace bpe {

class FewClauses {
 public:
  FewClauses(Var num_vars, std::size_t most_clauses, Effort& effort)
      : words_((num_vars + 63) / 64),
        clauses_(most_clauses * words_),
        terms_(num_vars + 1),
        effort_(&effort) {}

  void add(Lit lit);
  void close_clause() { ++num_clauses_; }
  mpz_class count();

 private:
  // Of 64 variables.
  struct Signs {
    std::uint64_t positive = 0;
    std::uint64_t negative = 0;
  };
  void extend(std::size_t first_clause, int sign, Signs* falsified);

  std::size_t words_;
  std::size_t num_clauses_ = 0;
  std::vector<Signs> clauses_;
  // By the number of variables that a set fixes: the even sets less the odd ones.
  std::vector<int> terms_;
  Effort* effort_;
};

}  // namespace bpe
