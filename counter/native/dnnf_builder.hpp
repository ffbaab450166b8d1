// Builds a circuit in which constants are folded away, and equal nodes are one.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "counter/native/dnnf.hpp"

namespace bpe {

class DnnfBuilder {
 public:
  static constexpr Factor kZero = ~Factor{} - 1, kOne = ~Factor{};

  // Finding equal nodes takes most of the time.
  explicit DnnfBuilder(Var num_vars, bool merges = true) : dnnf_(num_vars), merges_(merges) {}

  Factor free(Var var) const { return dnnf_.free(var); }
  std::size_t bytes() const { return dnnf_.bytes() + (table_.size() * sizeof(Entry)); }

  // Adds a product to the open sum. No other node can be made until that is closed.
  void add_term(Factors factors) {
    if (std::ranges::find(factors, kZero) != factors.end()) return;
    term_.clear();
    for (const Factor factor : factors) {
      if (factor != kOne) mix(term_.emplace_back(factor));
    }
    mix(kOne);
    dnnf_.add_branch(term_);
    ++num_terms_;
  }

  Factor close_sum() {
    const std::size_t num_terms = std::exchange(num_terms_, 0);
    const auto hash = static_cast<std::uint32_t>(std::exchange(hash_, 0) >> 32U);
    if (num_terms == 0) return kZero;
    const Factor node = dnnf_.close_node();
    const bool is_trivial = num_terms == 1 && term_.size() <= 1;
    if (!is_trivial && !merges_) return node;
    const Factor known = !is_trivial ? first_like(node, hash) : term_.empty() ? kOne : term_[0];
    if (known != node) dnnf_.truncate(node);
    return known;
  }

  Factor product(Factors factors) {
    add_term(factors);
    return close_sum();
  }
  Factor product(Factor one, Factor other) {
    if (one == kOne || other == kOne) return std::min(one, other);
    return product(std::array{one, other});
  }

  // Its root has one branch, or none.
  Dnnf finish(Factors root) && {
    if (std::ranges::find(root, kZero) != root.end()) dnnf_ = Dnnf(dnnf_.num_vars());
    add_term(root);
    dnnf_.close_node();
    return std::move(dnnf_);
  }

 private:
  struct Entry {
    std::uint32_t hash = 0;
    Factor node = kZero;
  };

  void mix(Factor factor) { hash_ = (hash_ ^ (hash_ >> 29U) ^ factor) * 0x9E3779B97F4A7C15U; }

  bool are_equal(Factor one, Factor other) const {
    if (dnnf_.num_branches(one) != dnnf_.num_branches(other)) return false;
    for (std::size_t which = 0; which < dnnf_.num_branches(one); ++which) {
      if (!std::ranges::equal(dnnf_.branch(one, which), dnnf_.branch(other, which))) return false;
    }
    return true;
  }

  Factor first_like(Factor node, std::uint32_t hash) {
    if (2 * std::size_t{node - dnnf_.first_node()} >= table_.size()) grow();
    for (std::size_t place = hash;; ++place) {
      Entry& entry = table_[place & (table_.size() - 1)];
      if (entry.node == kZero) entry = {hash, node};
      if (entry.hash == hash && (entry.node == node || are_equal(entry.node, node)))
        return entry.node;
    }
  }

  void grow() {
    for (const Entry old : std::exchange(table_, huge_vector<Entry>(2 * table_.size()))) {
      if (old.node == kZero) continue;
      std::size_t place = old.hash;
      while (table_[place & (table_.size() - 1)].node != kZero) ++place;
      table_[place & (table_.size() - 1)] = old;
    }
  }

  Dnnf dnnf_;
  bool merges_;
  std::vector<Entry> table_ = std::vector<Entry>(64);
  // Of the open sum. `term_` is its latest.
  std::vector<Factor> term_;
  std::size_t num_terms_ = 0;
  std::uint64_t hash_ = 0;
};

}  // namespace bpe
