// The dual formula N, propagated along the trail of the primal formula P.
//
// N has a propagator of its own, which also assigns the inputs that N implies. Whatever that holds
// follows from N and the trail, so a conflict in it means that every extension of the trail's
// inputs satisfies the formula.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/propagator.hpp"

namespace bpe {

// The sets X, Y and S of the dual paper. Mirrors counter.disjoint.pair.Kind.
enum class Kind : std::uint8_t { kRelevant = 0, kIrrelevant = 1, kEncoding = 2 };

struct FormulaPair {
  ClauseList primal;
  // Shares the relevant and irrelevant variables; any other number is a variable of its own.
  std::optional<ClauseList> dual;
  std::vector<Kind> kinds;  // by variable of the primal formula

  bool shared(Var var) const { return var < kinds.size() && kinds[var] != Kind::kEncoding; }
};

class Negation {
 public:
  Negation(const FormulaPair& pair, const ClauseList& dual, Effort& effort)
      : pair_(pair), propagator_(dual, effort) {}

  // Takes in the new inputs of the primal trail, and tells whether they falsify N.
  bool falsified_by(const std::vector<Lit>& trail) {
    for (; !conflict_ && !propagator_.refuted() && followed_ < trail.size(); ++followed_) {
      const Lit lit = trail[followed_];
      if (!pair_.shared(lit.var()) || propagator_.is_true(lit)) continue;
      conflict_ = propagator_.is_false(lit);
      if (conflict_) continue;
      origins_.push_back(followed_);
      propagator_.decide(lit);
      conflict_ = propagator_.propagate() != kNoClause;
    }
    return conflict_ || propagator_.refuted();
  }

  // The primal trail has been cut to this length.
  void rewind(std::size_t length) {
    if (length >= followed_) return;
    followed_ = length;
    conflict_ = false;
    while (!origins_.empty() && origins_.back() >= length) origins_.pop_back();
    propagator_.backtrack(static_cast<std::uint32_t>(origins_.size()));
  }

  const std::vector<Lit>& trail() const { return propagator_.trail(); }

 private:
  const FormulaPair& pair_;
  Propagator propagator_;
  std::vector<std::size_t> origins_;  // for each level, its literal's place on the primal trail
  std::size_t followed_ = 0;
  bool conflict_ = false;
};

}  // namespace bpe
