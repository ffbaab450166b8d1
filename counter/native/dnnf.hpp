// A smooth d-DNNF, as a sum of products.
//
// A node is the disjunction of branches that share no model. A branch is
// the conjunction of factors over disjoint variables: literals, free variables and earlier nodes.
// The free variables make the circuit smooth, so that a count takes one pass. The last node is the
// root. A node without a branch is false; the root reaches none.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "bpe_core/native/huge_pages.hpp"
#include "bpe_core/native/literal.hpp"

namespace bpe {

// Numbers the literals, then the free variables, then the nodes.
using Factor = std::uint32_t;
using Factors = std::span<const Factor>;

class Dnnf {
 public:
  // A top-down pass looks at all branches of a node.
  static constexpr std::size_t kFewBranches = 32;

  // Stands for false while a circuit is built. No node of one with a variable has this number.
  static constexpr Factor kNoNode = 0;

  explicit Dnnf(Var num_vars) : num_vars_(num_vars) {}

  Var num_vars() const { return num_vars_; }
  Factor free(Var var) const { return (2 * num_vars_) + var; }
  Factor first_node() const { return 3 * num_vars_; }
  Factor end() const { return first_node() + static_cast<Factor>(node_starts_.size() - 1); }
  Factor root() const { return end() - 1; }
  // Such a factor is the literal's code.
  bool is_literal(Factor factor) const { return factor < 2 * num_vars_; }
  bool is_node(Factor factor) const { return factor >= first_node(); }

  // All branches are numbered too, in the order of their nodes.
  std::size_t num_branches() const { return branch_starts_.size() - 1; }
  std::size_t first_branch(Factor node) const { return node_starts_[node - first_node()]; }
  std::size_t num_branches(Factor node) const {
    return first_branch(node + 1) - first_branch(node);
  }
  Factors branch(Factor node, std::size_t which) const {
    const std::size_t index = first_branch(node) + which;
    return Factors(factors_).subspan(branch_starts_[index],
                                     branch_starts_[index + 1] - branch_starts_[index]);
  }
  std::size_t num_edges() const { return factors_.size(); }
  std::size_t bytes() const {
    return (factors_.size() * sizeof(Factor)) +
           ((node_starts_.size() + branch_starts_.size()) * sizeof(std::size_t));
  }

  // Whether it is a decision-DNNF: a node has one branch, or two that hold opposite literals.
  bool has_only_decisions() const {
    std::vector<Factor> holders(2 * std::size_t{num_vars_}, kNoNode);
    for (Factor node = first_node(); node < end(); ++node) {
      if (num_branches(node) < 2) continue;
      for (const Factor factor : branch(node, 0)) {
        if (is_literal(factor)) holders[factor] = node;
      }
      const auto decides = [&](Factor own) { return is_literal(own) && holders[own ^ 1U] == node; };
      if (num_branches(node) > 2 || std::ranges::none_of(branch(node, 1), decides)) return false;
    }
    return true;
  }

  void add_branch(Factors factors) {
    grow_huge(factors_, factors.size());
    grow_huge(branch_starts_, 1);
    factors_.insert(factors_.end(), factors.begin(), factors.end());
    branch_starts_.push_back(factors_.size());
  }
  // Makes a node of the branches added since the last one.
  Factor close_node() {
    if (end() == std::numeric_limits<Factor>::max() - 1) throw std::bad_alloc();
    grow_huge(node_starts_, 1);
    node_starts_.push_back(branch_starts_.size() - 1);
    return root();
  }
  Factor add_product(Factors factors) {
    add_branch(factors);
    return close_node();
  }
  Factor add_decision(Var var, Factor if_false, Factor if_true) {
    if (if_false == if_true)
      return if_true == kNoNode ? kNoNode : add_product(std::array{free(var), if_true});
    if (if_false != kNoNode) add_branch(std::array{Lit(var, true).code(), if_false});
    if (if_true != kNoNode) add_branch(std::array{Lit(var, false).code(), if_true});
    return close_node();
  }
  // Of any number of terms that share no model, as a tree.
  Factor add_sum(std::vector<Factor> terms) {
    do {
      std::vector<Factor> sums;
      for (std::size_t index = 0; index < terms.size(); ++index) {
        if (index != 0 && index % kFewBranches == 0) sums.push_back(close_node());
        add_branch({&terms[index], 1});
      }
      sums.push_back(close_node());
      terms = std::move(sums);
    } while (terms.size() > 1);
    return root();
  }
  // Drops the nodes from this one on.
  void truncate(Factor node) {
    node_starts_.resize(node - first_node() + 1);
    branch_starts_.resize(node_starts_.back() + 1);
    factors_.resize(branch_starts_.back());
  }

 private:
  Var num_vars_;
  std::vector<Factor> factors_;
  std::vector<std::size_t> branch_starts_{0};
  std::vector<std::size_t> node_starts_{0};
};

}  // namespace bpe
