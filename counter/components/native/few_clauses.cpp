#include "counter/components/native/few_clauses.hpp"

#include <bit>

namespace bpe {

void FewClauses::add(Lit lit) {
  Signs& word = clauses_[(num_clauses_ * words_) + (lit.var() / 64)];
  (lit.negative() ? word.negative : word.positive) |= std::uint64_t{1} << (lit.var() % 64);
}

// `falsified` holds the literals of the clauses chosen so far, and then room for deeper levels.
// NOLINTNEXTLINE(misc-no-recursion): a level for each clause.
void FewClauses::extend(std::size_t first_clause, int sign, Signs* falsified) {
  Signs* const next = falsified + words_;
  for (std::size_t clause = first_clause; clause < num_clauses_; ++clause) {
    std::uint64_t clashes = 0;
    std::size_t fixed = 0;
    for (std::size_t at = 0; at < words_; ++at) {
      const Signs own = clauses_[(clause * words_) + at];
      next[at] = {falsified[at].positive | own.positive, falsified[at].negative | own.negative};
      clashes |= next[at].positive & next[at].negative;
      fixed += std::popcount(next[at].positive | next[at].negative);
    }
    effort_->spend(2 + words_);
    if (clashes != 0) continue;
    terms_[fixed] += sign;
    extend(clause + 1, -sign, next);
  }
}

mpz_class FewClauses::count() {
  std::vector<Signs> falsified((num_clauses_ + 2) * words_);
  terms_[0] = 1;
  extend(0, -1, falsified.data());
  mpz_class total;
  mpz_class term;
  for (std::size_t fixed = 0; fixed < terms_.size(); ++fixed) {
    if (terms_[fixed] == 0) continue;
    total += (term = terms_[fixed]) << (terms_.size() - 1 - fixed);
    effort_->spend(words_);
  }
  return total;
}

}  // namespace bpe
