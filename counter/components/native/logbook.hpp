// Writes the steps of a search as the lines of a certificate. docs/internals/proofs.md has their
// meaning.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"

namespace bpe {

class Logbook final : public ConflictAnalysis::Listener {
 public:
  explicit Logbook(const Propagator& propagator)
      : propagator_(propagator), stated_in_(propagator.num_vars()) {}

  std::string take_text() { return std::exchange(text_, {}); }

  void open_branch(Lit decision, bool is_second) {
    stated_in_[decision.var()] = ++branch_;
    if (!is_second) write('b', std::array{decision});
  }
  // Those of the variables that have a value, and that no line of this branch has had.
  void state_implied(std::span<const Var> variables) {
    literals_.clear();
    for (const Var var : variables) {
      if (!propagator_.assigned(var) || std::exchange(stated_in_[var], branch_) == branch_)
        continue;
      literals_.emplace_back(var, propagator_.is_true(Lit(var, true)));
    }
    if (!literals_.empty()) write('i', literals_);
  }
  void state_pure(Lit lit) {
    stated_in_[lit.var()] = branch_;
    write('p', std::array{lit});
  }
  // `model` has a literal for each variable of the formula.
  void state_witness(std::span<const Var> variables, Literals model) {
    literals_.clear();
    for (const Var var : variables) literals_.push_back(model[var]);
    write('w', literals_);
  }
  void close_branch(bool satisfiable) { text_ += satisfiable ? "e\n" : "x\n"; }

  void learnt(Literals clause) override {
    lemmas_.push_back(++num_lemmas_);
    write('l', clause);
  }
  void will_collect() override {
    text_ += 'd';
    std::size_t kept = 0;
    for (std::size_t at = 0; at < lemmas_.size(); ++at) {
      if (propagator_.store().removed(propagator_.learnt()[at])) {
        write(lemmas_[at]);
      } else {
        lemmas_[kept++] = lemmas_[at];
      }
    }
    lemmas_.resize(kept);
    text_ += " 0\n";
  }

 private:
  void write(std::int64_t number) {
    std::array<char, 24> word{' '};
    text_.append(word.data(), std::to_chars(&word[1], word.end(), number).ptr);
  }
  void write(char rule, Literals literals) {
    text_ += rule;
    for (const Lit lit : literals) write(lit.dimacs());
    text_ += " 0\n";
    propagator_.effort().spend(4 + (2 * literals.size()));
  }

  const Propagator& propagator_;
  std::string text_;
  std::uint64_t branch_ = 1;
  std::vector<std::uint64_t> stated_in_;
  std::vector<Lit> literals_;
  // The numbers of the propagator's learnt clauses.
  std::vector<std::int64_t> lemmas_;
  std::int64_t num_lemmas_ = 0;
};

}  // namespace bpe
