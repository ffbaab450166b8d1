#include "preproc/native/addition.hpp"

#include <algorithm>
#include <queue>
#include <utility>
#include <vector>

namespace bpe {
namespace {

class Adder {
 public:
  Adder(const ClauseList& clauses, std::int64_t least_gain, Effort& effort)
      : least_gain_(least_gain),
        effort_(effort),
        partners_(2 * std::size_t{clauses.num_vars()}),
        shared_(partners_.size()) {
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      const Literals clause = clauses[index];
      if (clause.size() == 2) {
        link(clause[0], clause[1]);
      } else {
        result_.clauses.add(clause);
      }
    }
    for (std::uint32_t code = 0; code < partners_.size(); ++code) {
      std::vector<Lit>& list = partners_[code];
      std::ranges::sort(list);
      list.erase(std::unique(list.begin(), list.end()), list.end());
      enqueue(Lit::from_code(code));
    }
  }

  Addition run() {
    while (!queue_.empty() && !effort_.exhausted()) {
      const auto [degree, lit] = queue_.top();
      queue_.pop();
      if (degree == partners(lit).size() && grow_from(lit) > least_gain_) replace();
    }
    for (std::uint32_t code = 0; code < partners_.size(); ++code) {
      for (const Lit other : partners_[code]) {
        if (code < other.code()) result_.clauses.add({Lit::from_code(code), other});
      }
    }
    return std::move(result_);
  }

 private:
  // The literals of the clauses that go, less those of the new ones and of the gate.
  static std::int64_t gain(std::int64_t inputs, std::int64_t rests) {
    return (2 * inputs * rests) - (2 * rests) - (3 * inputs) - 1;
  }

  std::vector<Lit>& partners(Lit lit) { return partners_[lit.code()]; }
  bool linked(Lit lit, Lit other) { return std::ranges::binary_search(partners(lit), other); }
  void link(Lit lit, Lit other) {
    partners(lit).push_back(other);
    partners(other).push_back(lit);
  }
  void enqueue(Lit lit) {
    if (partners(lit).size() > 2) queue_.emplace(partners(lit).size(), lit);
  }

  // Takes in the literal that shares the most partners, for as long as that adds to the gain.
  std::int64_t grow_from(Lit first) {
    inputs_.assign(1, first);
    rests_ = partners(first);
    candidates_.clear();
    for (const Lit rest : rests_) {
      effort_.spend(partners(rest).size());
      for (const Lit lit : partners(rest)) {
        if (shared_[lit.code()]++ == 0) candidates_.push_back(lit);
      }
    }
    const std::vector<Lit> counted = candidates_;
    for (Lit last = first; true; take_in(last)) {
      effort_.spend(candidates_.size());
      std::erase_if(candidates_,
                    [&](Lit lit) { return lit.var() == last.var() || shared_[lit.code()] < 2; });
      if (candidates_.empty()) break;
      last = std::ranges::max(candidates_, {}, [&](Lit lit) { return shared_[lit.code()]; });
      if (gain(std::ssize(inputs_) + 1, shared_[last.code()]) <= present_gain()) break;
    }
    for (const Lit lit : counted) shared_[lit.code()] = 0;
    return present_gain();
  }

  std::int64_t present_gain() const { return gain(std::ssize(inputs_), std::ssize(rests_)); }

  void take_in(Lit input) {
    inputs_.push_back(input);
    std::erase_if(rests_, [&](Lit rest) {
      effort_.spend(4);
      if (linked(input, rest)) return false;
      effort_.spend(partners(rest).size());
      for (const Lit lit : partners(rest)) --shared_[lit.code()];
      return true;
    });
  }

  // The new variable's literals are the largest, so the lists stay in order.
  void replace() {
    const Lit output(static_cast<Var>(partners_.size() / 2), false);
    partners_.resize(partners_.size() + 2);
    shared_.resize(partners_.size());
    std::ranges::sort(inputs_);
    relink(inputs_, rests_, ~output);
    relink(rests_, inputs_, output);
    for (const Lit input : inputs_) result_.clauses.push(~input);
    result_.clauses.add({output});
    result_.gates.add(inputs_);
  }

  void relink(const std::vector<Lit>& side, const std::vector<Lit>& other_side, Lit partner) {
    for (const Lit lit : side) {
      effort_.spend(4 * partners(lit).size());
      std::erase_if(partners(lit),
                    [&](Lit other) { return std::ranges::binary_search(other_side, other); });
      link(lit, partner);
      enqueue(lit);
    }
    enqueue(partner);
  }

  std::int64_t least_gain_;
  Effort& effort_;
  std::vector<std::vector<Lit>> partners_;  // by literal, in order
  std::vector<std::uint32_t> shared_;       // by literal: how many of `rests_` are its partners
  std::priority_queue<std::pair<std::size_t, Lit>> queue_;
  std::vector<Lit> inputs_;
  std::vector<Lit> rests_;
  std::vector<Lit> candidates_;
  Addition result_;
};

}  // namespace

Addition add_variables(const ClauseList& clauses, std::int64_t least_gain, Effort& effort) {
  return Adder(clauses, least_gain, effort).run();
}

}  // namespace bpe
