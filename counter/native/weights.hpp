// Integer literal weights. The caller scales rational ones, so every count here is exact.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "bpe_core/native/literal.hpp"

namespace bpe {

// Big integers take about a tick for so many of their limbs, or products of two limbs.
constexpr std::uint64_t kLimbsPerTick = 8;

class Weights {
 public:
  // Two weights per variable, the positive literal's first; none at all if every weight is 1.
  explicit Weights(std::vector<mpz_class> literals) : literals_(std::move(literals)) {
    for (std::size_t code = 0; code < literals_.size(); code += 2) {
      sums_.emplace_back(literals_[code] + literals_[code + 1]);
    }
  }

  Var num_vars() const { return sums_.size(); }
  bool empty() const { return literals_.empty(); }
  // Whether both weights of the variable are 1.
  bool plain(Var var) const {
    return literals_.empty() || (literals_[Lit(var, false).code()] == 1 && sums_[var] == 2);
  }
  // Unless every weight is 1.
  const mpz_class& of(Lit lit) const { return literals_[lit.code()]; }
  const mpz_class& sum(Var var) const { return sums_[var]; }
  void multiply_by_literal(mpz_class& product, Lit lit) const {
    if (!literals_.empty() && literals_[lit.code()] != 1) product *= literals_[lit.code()];
  }
  // For a variable that may take either value.
  void multiply_by_free(mpz_class& product, Var var) const {
    if (literals_.empty()) {
      product <<= 1U;
    } else {
      product *= sums_[var];
    }
  }

 private:
  std::vector<mpz_class> literals_;
  std::vector<mpz_class> sums_;
};

}  // namespace bpe
