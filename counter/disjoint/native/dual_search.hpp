// The calculus of Möhle and Biere, "Dualizing Projected Model Counting" (ICTAI 2018), Figure 2.
//
// One trail serves a formula P and its negation N. A conflict in N counts the whole cube of the
// trail, and the last relevant decision is then flipped. Rule BN0L is absent: the paper shows that
// blocking clauses and conflicts in N together count models twice.
#pragma once

#include <cstdint>
#include <vector>

#include "counter/disjoint/native/disjoint_search.hpp"

namespace bpe {

struct DualRules {
  // BP1L in place of BP1F. Needs a pair without N, and no discounting.
  bool blocking = false;
  // The most cubes that one backjump may take back, to be found again later.
  std::uint64_t max_discount = 0;
};

class DualSearch : public DisjointSearch {
 public:
  DualSearch(FormulaPair pair, Weights weights, DualRules rules, Recording recording,
             Effort effort);

 private:
  struct Level {
    // What the first branch of a flipped decision counted: the m of the paper's f(m).
    mpz_class weight;
    std::uint64_t cubes = 0;
    std::size_t scanned = 0;  // `scanned_` when the level was opened
  };

  void step() override;
  bool propagate_primal();
  bool propagate_dual();
  void decide(const char* rule, Lit lit);
  void resolve_conflict(ClauseRef conflict);
  bool backjump(const ConflictAnalysis::Lesson& lesson);
  void close_branch();
  void close_cube(const char* back_rule, const char* end_rule);
  void block(std::uint32_t level);
  void flip(const char* rule, std::uint32_t level, mpz_class weight, std::uint64_t cubes);
  void undo_to(std::uint32_t level);
  void restart_if_due();

  DualRules rules_;
  std::vector<Level> levels_;
  // The levels up to here are all flipped. They are never undone, so they keep no count.
  std::uint32_t floor_ = 0;
  std::size_t scanned_ = 0;  // how much of N's trail has been looked at for units
  std::size_t traced_ = 0;   // how much of P's trail the trace has covered
  // Until the first model, decisions need not take relevant variables first.
  bool seeking_first_model_ = false;
  std::uint64_t restarts_ = 0;
  std::uint64_t next_restart_ = 0;
};

}  // namespace bpe
