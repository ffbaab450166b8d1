#include "counter/components/native/recorder.hpp"

#include <algorithm>
#include <array>

namespace bpe {

void DnnfRecorder::close_branch(bool satisfiable) {
  Branch& branch = branches_.back();
  branch.satisfiable = satisfiable;
  if (satisfiable) {
    std::ranges::sort(std::span(pending_).subspan(branch.first_factor));
  } else {
    pending_.resize(branch.first_factor);
    if (is_tidy_) dnnf_.truncate(branch.first_node);
  }
}

// Branches that differ in the decision alone are one, in which that variable is free.
bool DnnfRecorder::merge(std::span<Factor> first, Factors second) const {
  if (first.size() != second.size()) return false;
  const auto [one, other] = std::ranges::mismatch(first, second);
  if (one == first.end() || !dnnf_.is_literal(*one)) return false;
  const Lit decision = Lit::from_code(*one);
  if (*other != (~decision).code() || !std::equal(one + 1, first.end(), other + 1)) return false;
  *one = dnnf_.free(decision.var());
  return true;
}

Factor DnnfRecorder::close_node(std::size_t num_branches) {
  const Branch first = branches_[branches_.size() - num_branches];
  const Branch last = branches_.back();
  const std::span<Factor> before =
      std::span(pending_).first(last.first_factor).subspan(first.first_factor);
  const Factors after = Factors(pending_).subspan(last.first_factor);
  const bool has_before = num_branches > 1 && first.satisfiable;
  const bool merged = has_before && last.satisfiable && merge(before, after);
  if (has_before) dnnf_.add_branch(before);
  if (last.satisfiable && !merged) dnnf_.add_branch(after);
  pending_.resize(first.first_factor);
  branches_.resize(branches_.size() - num_branches);
  return dnnf_.close_node();
}

// Each literal is true and those before it are free, or it is false and one of them is true.
Factor DnnfRecorder::clause_node(Literals clause, bool satisfied) {
  if (satisfied) {
    std::vector<Factor> free;
    for (const Lit lit : clause) free.push_back(dnnf_.free(lit.var()));
    dnnf_.add_branch(free);
    return dnnf_.close_node();
  }
  dnnf_.add_branch(std::array{clause[0].code()});
  Factor some_true = dnnf_.close_node();
  Factor all_free = dnnf_.free(clause[0].var());
  for (std::size_t index = 1; index < clause.size(); ++index) {
    if (index > 1) {
      dnnf_.add_branch(std::array{dnnf_.free(clause[index - 1].var()), all_free});
      all_free = dnnf_.close_node();
    }
    dnnf_.add_branch(std::array{clause[index].code(), all_free});
    dnnf_.add_branch(std::array{(~clause[index]).code(), some_true});
    some_true = dnnf_.close_node();
  }
  return some_true;
}

}  // namespace bpe
