#include "preproc/native/neighbourhood.hpp"

#include <utility>

namespace bpe {

Neighbourhoods::Neighbourhoods(ClauseList clauses)
    : clauses_(std::move(clauses)),
      occurrences_(clauses_),
      local_numbers_(clauses_.num_vars()),
      is_taken_(clauses_.size()) {}

// Breadth first. A variable with more clauses than there is room for is not expanded.
void Neighbourhoods::collect(Var centre, std::size_t max_clauses) {
  for (const Var var : variables_) local_numbers_[var] = 0;
  for (const std::uint32_t index : taken_) is_taken_[index] = false;
  taken_.clear();
  variables_.assign(1, centre);
  local_numbers_[centre] = 1;
  // NOLINTNEXTLINE(modernize-loop-convert): the loop appends to what it walks.
  for (std::size_t next = 0; next < variables_.size(); ++next) {
    const auto around = occurrences_.of(variables_[next]);
    if (taken_.size() + around.size() > max_clauses) continue;
    for (const std::uint32_t index : around) {
      if (is_taken_[index] || clauses_[index].size() > max_clauses) continue;
      is_taken_[index] = true;
      taken_.push_back(index);
      for (const Lit lit : clauses_[index]) {
        if (local_numbers_[lit.var()] != 0) continue;
        variables_.push_back(lit.var());
        local_numbers_[lit.var()] = static_cast<Var>(variables_.size());
      }
    }
  }
}

ClauseList Neighbourhoods::padoa_formula(Var centre, std::span<const bool> shared,
                                         std::size_t max_clauses) {
  collect(centre, max_clauses);
  const auto size = static_cast<Var>(variables_.size());
  ClauseList result(2 * size);
  result.add({Lit(0, false)});
  result.add({Lit(size, true)});
  for (const std::uint32_t index : taken_) {
    for (const Var shift : {Var{0}, size}) {
      bool copied = false;
      for (const Lit lit : clauses_[index]) {
        const bool own = lit.var() == centre || !shared[lit.var()];
        copied = copied || own;
        result.push(Lit(local_numbers_[lit.var()] - 1 + (own ? shift : 0), lit.negative()));
      }
      result.close_clause();
      if (!copied) break;
    }
  }
  return result;
}

}  // namespace bpe
