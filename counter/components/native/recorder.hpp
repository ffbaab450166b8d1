// Builds the trace of a component search, which is a decision-DNNF (Huang and Darwiche, 2005).
#pragma once

#include <cstddef>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

class DnnfRecorder {
 public:
  // Unless it `is_tidy`, nodes that the root does not reach stay, as the small search may have them
  // in its cache.
  DnnfRecorder(Var num_vars, bool is_tidy) : dnnf_(num_vars), is_tidy_(is_tidy) {}

  Dnnf& dnnf() { return dnnf_; }

  // Branches nest as those of the search do. These add a factor to the innermost one.
  void add_literal(Lit lit) { pending_.push_back(lit.code()); }
  void add_free(Var var) { pending_.push_back(dnnf_.free(var)); }
  void add_node(Factor node) { pending_.push_back(node); }

  void open_branch() { branches_.push_back({pending_.size(), dnnf_.end(), true}); }
  // A refuted branch takes its nodes with it. None of them is in the cache.
  void close_branch(bool satisfiable);
  // Makes a node of the last closed branches: two for a decision, one for the root.
  Factor close_node(std::size_t num_branches);
  // A node for a clause that is not empty. If `satisfied`, one in which its variables are free.
  Factor clause_node(Literals clause, bool satisfied);

 private:
  struct Branch {
    std::size_t first_factor;
    Factor first_node;
    bool satisfiable;
  };

  bool merge(std::span<Factor> first, Factors second) const;

  Dnnf dnnf_;
  bool is_tidy_;
  std::vector<Factor> pending_;
  std::vector<Branch> branches_;
};

}  // namespace bpe
