#include "preproc/native/oracle/sweep.hpp"

#include <array>
#include <random>
#include <unordered_map>
#include <vector>

namespace bpe {
namespace {

class Sweeper {
 public:
  // NOLINTNEXTLINE(bugprone-random-generator-seed): a fixed seed makes runs repeat.
  explicit Sweeper(ModelOracle& oracle)
      : oracle_(oracle),
        histories_(oracle.clauses().num_vars()),
        is_leader_(oracle.clauses().num_vars()),
        proven_(oracle.clauses().num_vars()) {}

  // Takes the variables that are decided off the mask.
  const ClauseList& run(std::vector<bool>& is_open, bool finds_equal) {
    for (const std::vector<Var>& variables : oracle_.components()) {
      for (const Var var : variables) {
        if (!is_open[var] || oracle_.propagator().assigned(var)) {
          is_open[var] = false;
        } else if (oracle_.ready()) {
          is_open[var] = !place(var, finds_equal);
        }
      }
    }
    return proven_;
  }

 private:
  Lit held(Var var) const { return {var, oracle_.holds(Lit(var, true))}; }

  Answer ask(Literals assumptions) {
    const Answer answer = oracle_.solve(assumptions);
    if (answer != Answer::kSatisfiable) return answer;
    const std::uint64_t mark = generator_();
    oracle_.propagator().effort().spend(8 * oracle_.changes().size());
    for (const Lit lit : oracle_.changes()) {
      if (is_leader_[lit.var()]) leaders_.erase(histories_[lit.var()]);
      histories_[lit.var()] += mark;
      if (is_leader_[lit.var()]) leaders_[histories_[lit.var()]] = lit.var();
    }
    return answer;
  }

  // Later questions may lean on what is proved; that is what keeps each of them easy.
  void keep(Literals clause) {
    proven_.add(clause);
    if (clause.size() == 1) {
      oracle_.propagator().add(clause);
    } else if (!oracle_.propagator().assigned(clause[0].var()) &&
               !oracle_.propagator().assigned(clause[1].var())) {
      oracle_.propagator().add_learnt(clause, 1);
    }
  }

  // False if a question was too hard.
  bool place(Var var, bool finds_equal) {
    if (histories_[var] == 0) {
      const Lit constant = held(var);
      const Answer answer = ask(std::array{~constant});
      if (answer == Answer::kUnsatisfiable) keep(std::array{constant});
      if (answer != Answer::kSatisfiable) return answer == Answer::kUnsatisfiable;
    }
    if (!finds_equal) return true;
    for (auto found = leaders_.find(histories_[var]); found != leaders_.end();
         found = leaders_.find(histories_[var])) {
      const Lit own = held(var);
      const Lit leader = held(found->second);
      Answer answer = ask(std::array{own, ~leader});
      if (answer == Answer::kUnsatisfiable) answer = ask(std::array{~own, leader});
      if (answer == Answer::kUnsatisfiable) {
        keep(std::array{~own, leader});
        keep(std::array{own, ~leader});
      }
      if (answer != Answer::kSatisfiable) return answer == Answer::kUnsatisfiable;
    }
    is_leader_[var] = true;
    leaders_[histories_[var]] = var;
    return true;
  }

  ModelOracle& oracle_;
  // The sum of one random number for each model that changed the variable.
  std::vector<std::uint64_t> histories_;
  std::unordered_map<std::uint64_t, Var> leaders_;
  std::vector<bool> is_leader_;
  std::mt19937_64 generator_;
  ClauseList proven_;
};

}  // namespace

ClauseList sweep(const ClauseList& clauses, const OracleSettings& settings, Effort& effort) {
  ModelOracle oracle(clauses, settings, effort);
  Sweeper sweeper(oracle);
  std::vector<bool> is_open(clauses.num_vars(), true);
  const ClauseList& proven = sweeper.run(is_open, true);
  ClauseList result = oracle.propagator().residual();
  for (std::size_t index = 0; index < proven.size(); ++index) result.add(proven[index]);
  return Propagator(result, effort).residual();
}

ClauseList implied(const ClauseList& clauses, std::vector<bool>& is_open, bool finds_equal,
                   const OracleSettings& settings, Effort& effort) {
  ModelOracle oracle(clauses, settings, effort);
  ClauseList proven = Sweeper(oracle).run(is_open, finds_equal);
  for (const Lit lit : oracle.propagator().trail()) proven.add({lit});
  return proven;
}

}  // namespace bpe
