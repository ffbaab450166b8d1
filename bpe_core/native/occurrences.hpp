// For each literal of a fixed clause list, the clauses that hold it.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

class Occurrences {
 public:
  explicit Occurrences(const ClauseList& clauses)
      : starts_((2 * std::size_t{clauses.num_vars()}) + 2), indices_(clauses.num_literals()) {
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      for (const Lit lit : clauses[index]) ++starts_[lit.code() + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t index = 0; index < clauses.size(); ++index) {
      for (const Lit lit : clauses[index]) indices_[starts_[lit.code() + 1]++] = index;
    }
  }

  std::span<const std::uint32_t> of(Lit lit) const { return slice(lit.code(), 1); }
  std::span<const std::uint32_t> of(Var var) const { return slice(Lit(var, false).code(), 2); }

 private:
  std::span<const std::uint32_t> slice(std::uint32_t code, std::uint32_t lists) const {
    return {indices_.data() + starts_[code], starts_[code + lists] - starts_[code]};
  }

  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> indices_;
};

}  // namespace bpe
