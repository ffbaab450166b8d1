#include "preproc/native/vivify.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/propagator.hpp"

namespace bpe {
namespace {

class Vivifier {
 public:
  Vivifier(const ClauseList& clauses, bool prefer_shortening, Effort& effort)
      : propagator_(clauses, effort),
        analysis_(propagator_),
        prefer_shortening_(prefer_shortening) {}

  ClauseList run(const std::vector<bool>& leading) {
    const ClauseList sorted = sort_literals(leading);
    std::vector<std::uint32_t> order(sorted.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
      propagator_.effort().spend(1);
      propagator_.effort().poll_if_due();
      return std::ranges::lexicographical_compare(sorted[b], sorted[a]);
    });
    for (const std::uint32_t index : order) {
      if (propagator_.refuted() || propagator_.effort().exhausted()) break;
      vivify(propagator_.formula()[index], sorted[index]);
    }
    propagator_.backtrack(0);
    return propagator_.residual();
  }

 private:
  ClauseList sort_literals(const std::vector<bool>& leading) const {
    std::vector<std::int64_t> counts(2 * std::size_t{propagator_.num_vars()});
    for (const ClauseRef ref : propagator_.formula()) {
      for (const Lit lit : propagator_.clause(ref)) ++counts[lit.code()];
    }
    const auto rank = [&](Lit lit) {
      return std::tuple(!leading[lit.var()], -counts[lit.code()], lit);
    };
    ClauseList sorted;
    std::vector<Lit> clause;
    for (const ClauseRef ref : propagator_.formula()) {
      clause.assign(propagator_.clause(ref).begin(), propagator_.clause(ref).end());
      std::sort(clause.begin(), clause.end(), [&](Lit a, Lit b) { return rank(a) < rank(b); });
      sorted.add(clause);
    }
    return sorted;
  }

  // Keeps the decisions that this clause would make too, as far as it implied nothing under them.
  void reuse_trail(ClauseRef ref, Literals literals) {
    std::uint32_t level = 0;
    for (const Lit lit : literals) {
      if (level == propagator_.level()) break;
      if (propagator_.trail_above(level).front() == ~lit) {
        ++level;
      } else if (!propagator_.is_false(lit) || propagator_.level(lit.var()) > level) {
        break;
      }
    }
    for (const Lit lit : literals) {
      const Var var = lit.var();
      if (propagator_.is_true(lit) && propagator_.reason(var) == ref &&
          propagator_.level(var) > 0) {
        level = std::min(level, propagator_.level(var) - 1);
      }
    }
    propagator_.backtrack(level);
  }

  void vivify(ClauseRef ref, Literals literals) {
    reuse_trail(ref, literals);
    kept_.clear();
    for (const Lit lit : literals) {
      if (propagator_.is_false(lit)) {
        const Var var = lit.var();
        if (propagator_.level(var) > 0 && propagator_.reason(var) == kNoClause)
          kept_.push_back(lit);
        continue;
      }
      if (propagator_.is_true(lit)) {
        const Lit negation = ~lit;
        analysis_.decisions_behind({&negation, 1}, kept_);
        kept_.push_back(lit);
        replace_implied(ref, literals.size());
        return;
      }
      propagator_.decide(~lit);
      kept_.push_back(lit);
      const ClauseRef conflict = propagator_.propagate(ref);
      if (conflict != kNoClause) {
        analysis_.decisions_behind(propagator_.clause(conflict), kept_);
        propagator_.backtrack(propagator_.level() - 1);
        replace_implied(ref, literals.size());
        return;
      }
    }
    if (kept_.size() < literals.size()) {
      shorten(ref);
    } else {
      // The last level falsifies the clause, which the next one is entitled to rely on.
      propagator_.backtrack(propagator_.level() - 1);
    }
  }

  void replace_implied(ClauseRef ref, std::size_t size) {
    if (kept_.size() <= 1 || (prefer_shortening_ && kept_.size() < size)) {
      shorten(ref);
    } else {
      propagator_.remove(ref);  // It is no reason on the trail, so the trail can stay.
    }
  }

  void shorten(ClauseRef ref) {
    propagator_.backtrack(0);
    propagator_.strengthen(ref, kept_);
  }

  Propagator propagator_;
  ConflictAnalysis analysis_;
  bool prefer_shortening_;
  std::vector<Lit> kept_;
};

}  // namespace

ClauseList vivify(const ClauseList& clauses, const std::vector<bool>& leading,
                  bool prefer_shortening, Effort& effort) {
  return Vivifier(clauses, prefer_shortening, effort).run(leading);
}

}  // namespace bpe
