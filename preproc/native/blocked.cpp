#include "preproc/native/blocked.hpp"

#include <algorithm>
#include <deque>

#include "bpe_core/native/occurrences.hpp"
#include "preproc/native/literal_set.hpp"

namespace bpe {

Forgetting remove_blocked(const ClauseList& clauses, const std::vector<bool>& hidden,
                          Effort& effort) {
  const Occurrences occurrences(clauses);
  LiteralSet literals(clauses.num_vars());
  std::vector<bool> removed(clauses.size());
  std::vector<bool> queued(2 * std::size_t{clauses.num_vars()});
  std::deque<Lit> queue;
  Forgetting result(clauses.num_vars());

  const auto enqueue = [&](Lit lit) {
    if (!hidden[lit.var()] || queued[lit.code()]) return;
    queued[lit.code()] = true;
    queue.push_back(lit);
  };
  const auto blocked = [&](Literals clause, Lit pivot) {
    literals.assign(clause);
    effort.spend(clause.size());
    return std::ranges::all_of(occurrences.of(~pivot), [&](std::uint32_t other) {
      effort.spend(2);
      return removed[other] || literals.clashes_with(clauses[other], pivot.var());
    });
  };

  for (std::uint32_t code = 0; code < queued.size(); ++code) enqueue(Lit::from_code(code));
  for (; !queue.empty(); queue.pop_front()) {
    const Lit pivot = queue.front();
    queued[pivot.code()] = false;
    for (const std::uint32_t index : occurrences.of(pivot)) {
      if (effort.exhausted()) break;
      if (removed[index] || !blocked(clauses[index], pivot)) continue;
      removed[index] = true;
      result.add_witness(clauses[index], pivot.var());
      for (const Lit lit : clauses[index]) enqueue(~lit);
    }
  }
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    if (!removed[index]) result.clauses.add(clauses[index]);
  }
  return result;
}

}  // namespace bpe
