#include "preproc/native/subsume.hpp"

#include <algorithm>

namespace bpe {
namespace {

// A clause whose rarest variable is more frequent than this costs more than it finds.
constexpr std::uint64_t kMaxOccurrences = 2000;

}  // namespace

void Subsumer::run(std::vector<ClauseRef>& queue) {
  for (std::size_t next = 0; next < queue.size() && !formula_.done(); ++next) {
    if (!formula_.removed(queue[next])) apply(queue[next], queue);
    formula_.absorb_units();
  }
  queue.clear();
}

void Subsumer::apply(ClauseRef ref, std::vector<ClauseRef>& queue) {
  const auto frequency = [&](Lit lit) { return formula_.count(lit) + formula_.count(~lit); };
  const Literals clause = formula_[ref];
  const Lit rarest = *std::min_element(clause.begin(), clause.end(),
                                       [&](Lit a, Lit b) { return frequency(a) < frequency(b); });
  if (frequency(rarest) > kMaxOccurrences) return;
  literals_.assign(clause);
  targets_ = formula_.with(rarest);
  const std::vector<ClauseRef>& opposed = formula_.with(~rarest);
  targets_.insert(targets_.end(), opposed.begin(), opposed.end());

  for (const ClauseRef target : targets_) {
    if (target == ref || formula_[target].size() < clause.size()) continue;
    std::size_t same = 0;
    std::size_t flipped = 0;
    Lit pivot;
    for (const Lit lit : formula_[target]) {
      same += literals_.contains(lit) ? 1 : 0;
      if (literals_.contains(~lit)) {
        ++flipped;
        pivot = lit;
      }
    }
    formula_.propagator().effort().spend(formula_[target].size() / 2);
    if (same == clause.size()) {
      formula_.remove(target);
    } else if (flipped == 1 && same + 1 == clause.size()) {
      formula_.remove_literal(target, pivot);
      queue.push_back(target);
    }
  }
}

ClauseList subsume(const ClauseList& clauses, Effort& effort) {
  EditableFormula formula(clauses, effort);
  std::vector<ClauseRef> queue = formula.propagator().formula();
  std::stable_sort(queue.begin(), queue.end(),
                   [&](ClauseRef a, ClauseRef b) { return formula[a].size() < formula[b].size(); });
  Subsumer(formula).run(queue);
  return formula.propagator().residual();
}

}  // namespace bpe
