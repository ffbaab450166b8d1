// Counting by CDCL with chronological backtracking (Möhle and Biere, GCAI 2019), under projection
// and with the entailment tests of Möhle, Sebastiani and Biere (MCW 2020).
//
// A literal takes the level of its reason, so levels are out of order on the trail, and
// backtracking keeps the literals of lower levels. No blocking clause is needed: every cube counted
// under the decisions 1 to k contradicts a trail literal whose level is at most k.
//
// The propagator's own levels only mark places on the trail. Clauses are learnt by those, so they
// follow from P alone, while the flip after a conflict is justified by the levels kept here.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "counter/disjoint/native/disjoint_search.hpp"
#include "counter/disjoint/native/entailment.hpp"

namespace bpe {

// In rising strength; each test runs the weaker ones first. Mirrors counter.catalog.ENTAILMENTS.
enum class Entailment : std::uint8_t { kSyntactic, kPolynomial, kSat, kForallExists };

class ChronoSearch : public DisjointSearch {
 public:
  ChronoSearch(FormulaPair formulas, Weights weights, Entailment strength, Recording recording,
               Effort budget);

 private:
  struct Decision {
    Lit lit;
    std::uint32_t place;    // the propagator's level before it
    std::size_t satisfied;  // `satisfied_` before it
  };
  struct Assignment {
    Lit lit;
    ClauseRef reason;
  };

  void step() override;
  std::uint32_t depth() const { return static_cast<std::uint32_t>(decisions_.size()); }
  std::uint32_t level_of(Literals clause) const;
  void level_new_literals();
  bool entailed(bool cube_is_total);
  Literals assigned_inputs();
  void close_cube();
  void resolve_conflict(ClauseRef conflict);
  std::uint32_t assertion_level(ClauseRef conflict, std::uint32_t level);
  void flip(const char* rule, std::uint32_t level, std::uint32_t new_level);

  std::optional<Oracle> refuter_;
  std::optional<ForallExists> forall_exists_;
  std::vector<Decision> decisions_;
  std::vector<std::uint32_t> levels_;  // by variable
  std::size_t levelled_ = 0;           // how much of the trail has its levels
  std::size_t satisfied_ = 0;          // the clauses of P before this one are satisfied
  std::vector<bool> seen_;
  std::vector<Var> visited_;
  std::vector<Assignment> kept_;
  std::vector<Lit> inputs_;
};

}  // namespace bpe
