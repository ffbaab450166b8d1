// Replays the record of a search, and computes the count. docs/internals/proofs.md has the rules,
// and why they are sound. A step that does not hold throws `Refusal`.
#pragma once

#include <gmpxx.h>

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

#include "preproc/proof/native/units.hpp"

namespace checker {

struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool holds, const char* otherwise) {
  if (!holds) throw Refusal(otherwise);
}

struct Variable {
  bool is_counted, is_defined;
  // Whole numbers: of the true literal, and of the false one. They are 1 unless it is counted.
  mpz_class if_true, if_false;
};

struct Result {
  mpz_class count;
  bool has_model = false;
};

class Replay {
 public:
  // No clause has a variable twice. `poll` is called now and then, and may throw.
  Replay(std::vector<Clause> clauses, std::vector<Variable> variables, std::function<void()> poll);

  std::size_t num_variables() const { return variables_.size(); }
  // Once the first branch of all has ended. No step may follow.
  const std::optional<Result>& result() const { return result_; }

  void add_lemma(Clause lemma);
  void forget_lemma(std::size_t number);
  void imply(Literal literal);
  void take_pure(Literal literal);
  void take_witness(const Clause& literals);
  void decide(Literal literal);
  void end_with_models();
  void end_refuted();

 private:
  using Var = std::uint32_t;
  static constexpr std::size_t kDone = 0;

  // Variables without a value that unsatisfied clauses connect, and those clauses.
  struct Component {
    std::vector<Var> variables;
    std::vector<std::uint32_t> clauses;
  };
  // A component that is being counted, and its open branch. The first is the whole formula.
  struct Node {
    std::vector<Var> variables;
    std::string key;
    std::optional<Literal> second_decision;
    Result total;

    std::size_t first_stated = 0;
    mpz_class product = 1;
    bool has_false_clause = false, has_refuted_part = false, has_counted_part = false;
  };

  void look_at_limits();
  void require_open(Literal literal) const;
  void state(Literal literal);
  void unstate_from(std::size_t first);
  const mpz_class& weight(Literal literal) const;
  void take_component(Var first, std::size_t owner);
  std::string key_of_component();
  void multiply_by_clause(mpz_class& product) const;
  void open_branch(Literal decision);
  void close_branch();

  std::vector<Clause> clauses_;
  std::vector<Variable> variables_;
  std::function<void()> poll_;
  std::uint64_t work_ = 0, next_poll_ = 0;

  // Both have the clauses and the lemmas. The second also assumes the decisions and pure literals.
  Units at_root_, on_path_;
  std::size_t num_lemmas_ = 0;

  // The literals that steps have stated. Only these shape the components.
  std::vector<Literal> stated_;
  std::vector<std::uint8_t> is_stated_;              // by literal
  std::vector<std::vector<std::uint32_t>> holders_;  // by literal
  struct Tally {
    std::uint32_t true_literals = 0, false_literals = 0;
    std::uint64_t last_met = 0;
  };
  std::vector<Tally> tallies_;  // by clause
  // By variable: the depth of the node whose branch has yet to account for it.
  std::vector<std::size_t> owners_;

  std::vector<Node> nodes_;
  Component component_;
  std::uint64_t num_components_ = 0;
  // The keys are whole components, so a hash only tells where to look.
  std::unordered_map<std::string, mpz_class> counts_;
  std::optional<Result> result_;
};

}  // namespace checker
