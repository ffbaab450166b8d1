// Bucket elimination on decision diagrams (Dudek, Phan and Vardi, AAAI 2020), a step at a time.
//
// A step multiplies two diagrams, or takes a variable out of the only one that holds it. The next
// variable is the one whose diagrams together have the fewest variables beyond the widest of them.
// Hidden variables are forgotten before any support variable is summed, as the two do not commute.
// A defined variable may go either way, and so at any time.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "counter/diagrams/native/forest.hpp"
#include "counter/native/purpose.hpp"

namespace bpe {

class DiagramElimination {
 public:
  // Variables lie in the diagrams in the order of their numbers. No clause is empty. The poll
  // must throw to stop it.
  DiagramElimination(const ClauseList& clauses, std::vector<Role> roles, Weights weights,
                     Purpose purpose, Effort effort);

  // Takes steps until `ticks` have passed. One is given up after `step_ticks`, or if all
  // diagrams would need over `bytes`; a later call tries it again.
  Halt run(std::uint64_t ticks, std::uint64_t step_ticks, std::size_t bytes);

  std::uint64_t ticks() const { return effort_.spent(); }
  std::size_t bytes() const { return forest_.bytes(); }
  // At most so many.
  std::size_t steps_left() const { return num_diagrams_ + queue_.size() + (next_ ? 1 : 0); }
  // Once no step is left.
  const mpz_class& count() const { return count_; }

  // The same, for `Purpose::kCircuit`.
  Dnnf take_dnnf();

  Var num_vars() const { return roles_.size(); }

 private:
  friend class DiagramDescent;
  friend class BackwardPass;

  // A product of two diagrams; or if they are the same, the variable summed out of it.
  struct Operation {
    Var var;
    std::size_t one, other, result;
  };
  using Rank = std::tuple<bool, std::size_t, std::size_t, Var>;

  struct Diagram {
    std::size_t nodes = 0;
    std::vector<Var> scope;
  };

  // False if a diagram would have too many levels.
  bool step();
  bool notes_operations() const {
    return purpose_ != Purpose::kCount && purpose_ != Purpose::kCircuit && num_hidden_ == 0;
  }
  void multiply_count(const mpz_class& factor);
  void finish_variable(Var var);
  void add(Edge root);
  void add_with_all_variables(Edge root, const Operation& operation);
  void hold(Edge root, Diagram diagram);
  void remove(std::size_t index, bool is_kept);
  void rank_anew(Var var);

  std::vector<Role> roles_;
  Weights weights_;
  Purpose purpose_;
  Effort effort_;
  Forest forest_{effort_};
  std::size_t num_hidden_;
  mpz_class count_ = 1;

  std::vector<Diagram> diagrams_;  // Removed ones are empty.
  std::vector<Edge> roots_;
  std::size_t num_diagrams_ = 0;
  // For a later pass, those since the hidden variables went. Their operands are kept.
  std::vector<Operation> operations_;
  // By variable: the diagrams that hold it, smallest first, as their sizes and places.
  std::vector<std::set<std::pair<std::size_t, std::size_t>>> holders_;

  std::optional<Var> next_;  // being eliminated, and no longer in the queue
  std::set<Rank> queue_;
  std::vector<Rank> ranks_;
  std::set<Var> stale_;  // whose ranks are out of date
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
};

}  // namespace bpe
