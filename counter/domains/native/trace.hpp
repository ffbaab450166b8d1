// The models that a search visits, as a circuit in which they share what their paths share.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "counter/domains/native/network.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe::domains {

class Trace {
 public:
  // The models of one level of the search so far.
  struct Branches {
    std::vector<Factor> factors;
    std::vector<std::size_t> ends;
  };

  Trace(const Network& network, std::span<const Role> roles) : dnnf_(roles.size()) {
    std::vector<std::vector<Factor>> literals(network.num_values());
    for (Var var = 0; var < roles.size(); ++var) {
      if (roles[var] != Role::kSupport) continue;
      for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
        for (const Value value : network.values_with(lit)) literals[value].push_back(lit.code());
      }
    }
    for (const std::vector<Factor>& own : literals) {
      if (own.size() > 1) factors_.push_back(dnnf_.add_product(own));
      if (own.size() <= 1) factors_.push_back(own.empty() ? kNothing : own[0]);
    }
  }

  std::size_t bytes() const { return dnnf_.bytes(); }

  // A branch of the values, times the sum of the `later` branches if those are given.
  void add(Branches& level, std::span<const Value> values, Branches* later = nullptr) {
    for (const Value value : values) {
      if (factors_[value] != kNothing) level.factors.push_back(factors_[value]);
    }
    if (later != nullptr && later->ends.size() > 1) {
      level.factors.push_back(close(*later));
    } else if (later != nullptr) {
      level.factors.insert(level.factors.end(), later->factors.begin(), later->factors.end());
      clear(*later);
    }
    level.ends.push_back(level.factors.size());
  }

  void add_subtree(Branches& branches) {
    if (!branches.ends.empty()) subtrees_.push_back(close(branches));
  }

  Dnnf take() {
    dnnf_.add_sum(std::exchange(subtrees_, {}));
    return std::exchange(dnnf_, Dnnf(dnnf_.num_vars()));
  }

 private:
  static constexpr Factor kNothing = ~Factor{};

  static void clear(Branches& branches) {
    branches.factors.clear();
    branches.ends.clear();
  }

  Factor close(Branches& branches) {
    std::size_t start = 0;
    for (const std::size_t end : branches.ends) {
      dnnf_.add_branch(Factors(branches.factors).first(end).subspan(std::exchange(start, end)));
    }
    clear(branches);
    return dnnf_.close_node();
  }

  Dnnf dnnf_;
  std::vector<Factor> factors_;  // by value
  std::vector<Factor> subtrees_;
};

}  // namespace bpe::domains
