// Projected counting by a sweep along the variables: the subset construction of automata, and the
// frontier method of network reliability, found from the clauses.
//
// A variable is live if it is still to come, and shares a clause with one that is done. A state is
// a Boolean function of the live variables: those of their values that the clauses so far allow.
// Each step conjoins the clauses of the next variable with each state. It then forgets a hidden
// variable inside the state, or splits the state by the values of a shown one. Equal states merge.
//
// The splits are an ordered decision diagram of the projected formula, and all answers come from
// it.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <limits>
#include <vector>

#include "counter/diagrams/native/forest.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

class Sweep {
 public:
  // `order` has each variable once. No clause is empty. The poll must throw to stop it.
  Sweep(const ClauseList& clauses, std::vector<Var> order, std::vector<bool> shown, Effort effort);
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  // `Halt::kNone` at the end. Otherwise a later call goes on.
  Halt run(std::uint64_t ticks, std::size_t most_bytes);

  Var num_vars() const { return order_.size(); }
  std::uint64_t ticks() const { return effort_.spent(); }
  std::size_t bytes() const { return forest_.bytes() + own_bytes(); }
  std::size_t steps_done() const { return level_; }
  std::size_t steps_left() const { return order_.size() - level_; }
  // Those left, with each step priced by its live variables.
  double work_left() const;
  std::size_t most_live() const { return most_live_; }
  // Over all steps so far.
  std::uint64_t states_met() const { return states_met_; }

  // These are for the end.
  bool is_satisfiable() const { return num_states_ > 0; }
  mpz_class count(const Weights& weights);
  // For weights from 0 up. Its relative error is below 2^-97 for each variable.
  mpz_class rounded_count(const Weights& weights);
  Dnnf to_dnnf();

 private:
  using Place = std::uint32_t;  // of a state, among those after one step
  static constexpr Place kDropped = std::numeric_limits<Place>::max();

  void price_steps();
  bool splits() const { return shown_[order_[level_]]; }
  void conjoin_next_clause();
  void advance_next_state();
  void merge_successors();
  std::size_t own_bytes() const;
  template <class Value, class Combine>
  Value fold(const Value& if_dropped, const Value& if_true, Combine combine);

  std::vector<Var> order_;
  std::vector<bool> shown_;
  Effort effort_;
  Forest forest_{effort_};
  // Their variables are levels, and they are sorted by their first.
  ClauseList clauses_;
  std::vector<double> work_from_;
  std::size_t most_live_ = 0;

  Var level_ = 0;
  std::size_t next_clause_ = 0, next_state_ = 0, num_states_ = 1;
  std::uint64_t states_met_ = 0;
  // The conjunction of the step's clauses, then the states, and then their successors so far.
  std::vector<Edge> roots_{kTrue, kTrue};
  std::vector<Place> places_;  // by edge, while successors are merged
  // The first state. Then for each shown variable, where each state leads if that is false and
  // true.
  std::vector<std::vector<Place>> layers_{{0}};
  std::size_t layer_bytes_ = 0;
};

}  // namespace bpe
