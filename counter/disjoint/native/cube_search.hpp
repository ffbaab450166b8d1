// Counting by blocking the cubes that were seen (Aziz, Chu, Muise and Stuckey, SAT 2015, section
// 4.2, which extends the enumeration of Gebser, Kaufmann and Schaub).
//
// The levels of the trail are the controlled prefix, and the free search is a SAT call above them.
// Each model is shrunk to a cube that holds the prefix, and a literal of that cube is the next
// decision. The cube is blocked until that decision is flipped: from then on, every cube holds a
// flipped literal that contradicts it. So at most one blocking clause per shown variable is alive.
//
// Unlike the paper's, the shrinking first takes the literals that some clause cannot do without.
// Each model takes a SAT call, since a repair of the last one mostly fails here.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

#include "bpe_core/native/sat_search.hpp"
#include "counter/disjoint/native/disjoint_search.hpp"

namespace bpe {

class CubeSearch : public DisjointSearch {
 public:
  CubeSearch(FormulaPair formulas, Weights weights, bool shrinking, Recording recording,
             Effort budget);

  // The paper's R: the binary logarithm of the assignments per cube.
  double quality() const;
  // The most clauses, blocking and learnt, that were held beside the formula's.
  std::size_t most_clauses() const { return most_clauses_; }

 private:
  // What a literal is to the model that is being shrunk.
  enum class Use : std::uint8_t { kFalse, kOptional, kKept };

  void step() override;
  void read_model();
  void shrink();
  void keep(Lit lit);
  void cover(Literals clause, bool may_choose);
  void count_chosen();
  void block();
  void flip();
  void drop_blocking_clause();
  void collect_dropped();

  bool shrinking_;
  SatSearch sat_;
  std::vector<Var> variables_;
  std::size_t num_shown_ = 0;
  ClauseList shown_clauses_;                // those of the formula with a shown variable
  std::vector<std::uint32_t> frequencies_;  // by literal
  std::vector<Use> uses_;                   // by literal
  std::vector<Lit> chosen_;                 // the cube's literals that are not on the trail
  // For each decision that is not flipped: the negations of the literals chosen with it.
  std::vector<std::vector<Lit>> blocking_;
  std::vector<Literals> undecided_;
  std::vector<Lit> clause_;
  std::size_t dropped_ = 0;
  std::size_t most_clauses_ = 0;
  mpz_class assignments_;
  mpz_class in_cube_;
};

}  // namespace bpe
