#include "preproc/native/flips.hpp"

#include <algorithm>
#include <utility>

namespace bpe {
namespace {

// Each sweep costs one pass over the formula and lets flips enable further flips.
constexpr int kMaxSweeps = 20;

}  // namespace

ModelWalk::ModelWalk(ClauseList clauses)
    : clauses_(std::move(clauses)), occurrences_(clauses_), true_counts_(clauses_.size()) {}

bool ModelWalk::try_flip(Var var) {
  const Lit held(var, !values_[var]);
  const auto critical = [&](std::uint32_t index) { return true_counts_[index] == 1; };
  if (std::ranges::any_of(occurrences_.of(held), critical)) return false;
  for (const std::uint32_t index : occurrences_.of(held)) --true_counts_[index];
  for (const std::uint32_t index : occurrences_.of(~held)) ++true_counts_[index];
  values_[var].flip();
  return true;
}

std::vector<std::uint8_t> ModelWalk::flippable(const std::vector<bool>& model) {
  values_ = model;
  std::fill(true_counts_.begin(), true_counts_.end(), 0);
  for (Var var = 0; var < num_vars(); ++var) {
    for (const std::uint32_t index : occurrences_.of(Lit(var, !values_[var])))
      ++true_counts_[index];
  }
  std::vector<std::uint8_t> flipped(num_vars());
  bool progress = true;
  for (int sweep = 0; progress && sweep < kMaxSweeps; ++sweep) {
    progress = false;
    for (Var var = 0; var < num_vars(); ++var) {
      if (flipped[var] != 0 || !try_flip(var)) continue;
      flipped[var] = 1;
      progress = true;
    }
  }
  return flipped;
}

}  // namespace bpe
