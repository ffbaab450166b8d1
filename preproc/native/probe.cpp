#include "preproc/native/probe.hpp"

#include <array>
#include <vector>

#include "bpe_core/native/propagator.hpp"
#include "preproc/native/literal_set.hpp"

namespace bpe {
namespace {

// Collects what `lit` implies besides itself. If it fails, fixes its negation and returns false.
bool collect_implied(Propagator& propagator, Lit lit, std::vector<Lit>& implied) {
  propagator.decide(lit);
  const bool failed = propagator.propagate() != kNoClause;
  const Literals consequences = propagator.trail_above(0).subspan(1);
  implied.assign(consequences.begin(), consequences.end());
  propagator.backtrack(0);
  if (failed) propagator.add(std::array{~lit});
  return !failed;
}

}  // namespace

ClauseList probe(const ClauseList& clauses, Effort& effort) {
  Propagator propagator(clauses, effort);
  LiteralSet if_true(clauses.num_vars());
  std::vector<bool> follower(clauses.num_vars());
  std::vector<Lit> implied;
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    if (propagator.refuted() || effort.exhausted()) break;
    const Lit probed(var, false);
    if (propagator.assigned(var) || follower[var]) continue;
    if (!collect_implied(propagator, probed, implied)) continue;
    if_true.assign(implied);
    if (!collect_implied(propagator, ~probed, implied)) continue;
    for (const Lit lit : implied) {
      if (if_true.contains(lit)) {
        propagator.add(std::array{lit});
      } else if (if_true.contains(~lit) && !follower[lit.var()]) {
        follower[lit.var()] = true;
        propagator.add(std::array{probed, lit});
        propagator.add(std::array{~probed, ~lit});
      }
    }
  }
  return propagator.residual();
}

}  // namespace bpe
