// Recovered gates as conjunctions of any width with negated edges, cut into modules.
//
// A module is a gate that shares nothing below it with the rest, and so can stand as one weighted
// input. They are found by the dates of a depth-first walk (Dutuit and Rauzy, IEEE Transactions on
// Reliability 45, 1996). Children of a gate that are independent of its others get a gate of their
// own for that.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/gates.hpp"

namespace bpe {

class AndGraph {
 public:
  // The signs in which the root depends on a vertex, as bits.
  static constexpr std::uint8_t kRising = 1, kFalling = 2;

  // The first vertices are the variables of the clauses. A literal names a vertex or its negation.
  struct Vertex {
    std::vector<Lit> children;
    std::uint32_t parents = 0;
    // The longest path to a leaf.
    std::uint32_t depth = 0;
    // How many ways there are.
    float ways = 1;
    std::uint8_t signs = 0;
    bool is_module = false;
  };

  // The first clauses have `outputs`, gate by gate from the inputs on. The rest are constraints.
  // If it `is_whole`, the root is the only module, so that its diagram decides on inputs alone.
  AndGraph(const ClauseList& clauses, Literals outputs, std::vector<bool> hidden, bool is_whole,
           Effort& effort);

  const Vertex& operator[](Var vertex) const { return vertices_[vertex]; }
  Var size() const { return vertices_.size(); }
  Var num_variables() const { return hidden_.size(); }
  bool is_input(Var vertex) const { return vertex < num_variables(); }
  bool is_leaf(Var vertex) const { return is_input(vertex) || vertices_[vertex].is_module; }
  bool is_hidden(Var vertex) const { return is_input(vertex) && hidden_[vertex]; }
  // It is best always true, or always false.
  bool is_pure(Var vertex) const { return is_hidden(vertex) && !has_both_signs(vertex); }
  // Those that the root needs, each after its children. The root is last, and is a module.
  const std::vector<Var>& gates() const { return gates_; }

 private:
  // When a walk first and last meets a vertex or anything below it.
  struct Dates {
    std::uint32_t first = 0, last = 0;
    bool holds(const Dates& inner) const { return first < inner.first && inner.last < last; }
  };

  bool has_both_signs(Var vertex) const { return vertices_[vertex].signs == kRising + kFalling; }
  Lit add_gate(std::vector<Lit> children);
  void read(const ClauseList& clauses, Literals outputs);
  // Sets `gates_`, the parents, the signs and the dates.
  void walk();
  void merge_nested();
  void group_independent(Var gate);
  void mark_modules(bool is_whole);

  std::vector<bool> hidden_;
  std::vector<Vertex> vertices_;
  Var root_ = 0;
  std::vector<Var> gates_;
  // Of the walk's stay in a gate, and of all its meetings.
  std::vector<Dates> stays_, meetings_;
};

}  // namespace bpe
