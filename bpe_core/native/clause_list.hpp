// A flat list of clauses: what kernels take from Python and hand back.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/literal.hpp"

namespace bpe {

using Literals = std::span<const Lit>;

class ClauseList {
 public:
  explicit ClauseList(Var num_vars = 0) : num_vars_(num_vars) {}

  Var num_vars() const { return num_vars_; }
  std::size_t size() const { return offsets_.size() - 1; }
  std::size_t num_literals() const { return literals_.size(); }
  Literals operator[](std::size_t index) const {
    return {literals_.data() + offsets_[index], offsets_[index + 1] - offsets_[index]};
  }

  void reserve(std::size_t clauses, std::size_t literals) {
    offsets_.reserve(clauses + 1);
    literals_.reserve(literals);
  }
  void push(Lit lit) { literals_.push_back(lit); }
  void close_clause() { offsets_.push_back(literals_.size()); }
  void add(Literals clause) {
    literals_.insert(literals_.end(), clause.begin(), clause.end());
    close_clause();
  }
  void add(std::initializer_list<Lit> clause) { add(Literals(clause.begin(), clause.size())); }
  void clear() {
    literals_.clear();
    offsets_.resize(1);
  }

 private:
  Var num_vars_;
  std::vector<Lit> literals_;
  std::vector<std::size_t> offsets_{0};
};

// Sorts a clause and drops repeated literals. False if the clause is a tautology.
inline bool normalize(std::vector<Lit>& clause) {
  std::sort(clause.begin(), clause.end());
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  return std::adjacent_find(clause.begin(), clause.end(),
                            [](Lit left, Lit right) { return left == ~right; }) == clause.end();
}

}  // namespace bpe
