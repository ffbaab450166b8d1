#include "preproc/proof/native/replay.hpp"

#include <numeric>

namespace checker {

Replay::Replay(std::vector<Clause> clauses, std::vector<Variable> variables,
               std::function<void()> poll)
    : clauses_(std::move(clauses)),
      variables_(std::move(variables)),
      poll_(std::move(poll)),
      at_root_(variables_.size()),
      on_path_(variables_.size()),
      is_stated_(2 * variables_.size()),
      holders_(2 * variables_.size()),
      tallies_(clauses_.size()),
      owners_(variables_.size(), 1),
      nodes_(1) {
  for (std::uint32_t number = 0; number < clauses_.size(); ++number) {
    for (const Literal literal : clauses_[number]) {
      for (const Literal own : {literal, literal ^ 1U}) {
        require(holders_.at(own).empty() || holders_[own].back() != number,
                "a clause has a variable twice");
      }
      holders_[literal].push_back(number);
    }
    at_root_.add(clauses_[number]);
    on_path_.add(clauses_[number]);
    nodes_[0].has_false_clause |= clauses_[number].empty();
    look_at_limits();
  }
  nodes_[0].variables.resize(variables_.size());
  std::iota(nodes_[0].variables.begin(), nodes_[0].variables.end(), 0);
}

void Replay::look_at_limits() {
  const std::uint64_t work = ++work_ + at_root_.work() + on_path_.work();
  if (work < next_poll_) return;
  next_poll_ = work + 500'000;
  poll_();
}

void Replay::add_lemma(Clause lemma) {
  std::ranges::sort(lemma);
  require(std::ranges::adjacent_find(lemma) == lemma.end(), "the lemma has a literal twice");
  at_root_.open_level();
  for (const Literal literal : lemma) at_root_.assume(literal ^ 1U);
  require(at_root_.has_conflict(), "the lemma does not follow by unit propagation");
  at_root_.close_level();
  at_root_.add(lemma);
  on_path_.add(lemma);
  ++num_lemmas_;
  look_at_limits();
}

void Replay::forget_lemma(std::size_t number) {
  require(number >= 1 && number <= num_lemmas_, "there is no such lemma");
  at_root_.remove(clauses_.size() + number - 1);
  on_path_.remove(clauses_.size() + number - 1);
}

void Replay::require_open(Literal literal) const {
  require(owners_[literal / 2] == nodes_.size(),
          "the variable has a value, or belongs to another component");
}

const mpz_class& Replay::weight(Literal literal) const {
  return literal % 2 == 0 ? variables_[literal / 2].if_true : variables_[literal / 2].if_false;
}

void Replay::state(Literal literal) {
  require_open(literal);
  Node& node = nodes_.back();
  owners_[literal / 2] = kDone;
  stated_.push_back(literal);
  is_stated_[literal] = 1;
  for (const std::uint32_t number : holders_[literal]) ++tallies_[number].true_literals;
  for (const std::uint32_t number : holders_[literal ^ 1U]) {
    node.has_false_clause |= ++tallies_[number].false_literals == clauses_[number].size();
  }
  if (weight(literal) != 1) node.product *= weight(literal);
  work_ +=
      holders_[literal].size() + holders_[literal ^ 1U].size() + mpz_size(node.product.get_mpz_t());
  look_at_limits();
}

void Replay::unstate_from(std::size_t first) {
  for (; stated_.size() > first; stated_.pop_back()) {
    const Literal literal = stated_.back();
    is_stated_[literal] = 0;
    for (const std::uint32_t number : holders_[literal]) --tallies_[number].true_literals;
    for (const std::uint32_t number : holders_[literal ^ 1U]) --tallies_[number].false_literals;
  }
}

void Replay::imply(Literal literal) {
  require(on_path_.is_true(literal) || on_path_.has_conflict(),
          "the literal does not follow by unit propagation");
  state(literal);
}

void Replay::take_pure(Literal literal) {
  require(!variables_[literal / 2].is_counted, "a counted variable cannot be taken as pure");
  for (const std::uint32_t number : holders_[literal ^ 1U]) {
    require(tallies_[number].true_literals > 0, "the literal is not pure");
  }
  state(literal);
  on_path_.assume(literal);
}

// Sets `component_`, and hands its variables to the owner.
void Replay::take_component(Var first, std::size_t owner) {
  auto& [variables, clauses] = component_;
  variables.assign(1, first);
  clauses.clear();
  owners_[first] = owner;
  ++num_components_;
  for (std::size_t next = 0; next < 2 * variables.size(); ++next) {
    const std::size_t var = variables[next / 2];
    const std::vector<std::uint32_t>& holders = holders_[(2 * var) + (next % 2)];
    work_ += 1 + holders.size();
    for (const std::uint32_t number : holders) {
      Tally& tally = tallies_[number];
      if (tally.true_literals > 0 || tally.last_met == num_components_) continue;
      tally.last_met = num_components_;
      clauses.push_back(number);
      for (const Literal literal : clauses_[number]) {
        if (owners_[literal / 2] != nodes_.size()) continue;
        owners_[literal / 2] = owner;
        variables.push_back(literal / 2);
      }
    }
  }
  look_at_limits();
}

// Its variables, and its clauses that have lost a literal. Any other clause belongs to it just if
// all its variables do.
std::string Replay::key_of_component() {
  std::vector<std::uint32_t> shortened;
  for (const std::uint32_t number : component_.clauses) {
    if (tallies_[number].false_literals > 0) shortened.push_back(number);
  }
  std::string key;
  for (std::vector<std::uint32_t>* numbers : {&component_.variables, &shortened}) {
    std::ranges::sort(*numbers);
    // Each gap is at least 1, and is written in digits of 7 bits. A 0 ends the list.
    std::uint32_t end = 0;
    for (const std::uint32_t number : *numbers) {
      std::uint32_t gap = number + 1 - std::exchange(end, number + 1);
      for (; gap >= 128; gap /= 128) key.push_back(static_cast<char>(128 + (gap % 128)));
      key.push_back(static_cast<char>(gap));
    }
    key.push_back(0);
  }
  key.shrink_to_fit();
  return key;
}

void Replay::take_witness(const Clause& literals) {
  require(!literals.empty(), "the witness has no literal");
  require_open(literals[0]);
  const std::size_t mark = nodes_.size() + 1;
  take_component(literals[0] / 2, mark);
  std::string key = key_of_component();
  for (const Literal literal : literals) {
    require(owners_[literal / 2] == mark,
            "the witness repeats a variable, or leaves its component");
    owners_[literal / 2] = kDone;
    is_stated_[literal] = 1;
  }
  for (const std::uint32_t number : component_.clauses) {
    require(
        std::ranges::any_of(clauses_[number], [&](Literal own) { return is_stated_[own] != 0; }),
        "the witness leaves a clause unsatisfied");
  }
  for (const Var var : component_.variables) {
    require(!variables_[var].is_counted, "a component with a counted variable needs a count");
    owners_[var] = kDone;
  }
  for (const Literal literal : literals) is_stated_[literal] = 0;
  counts_[std::move(key)] = 1;
}

void Replay::decide(Literal literal) {
  require_open(literal);
  require(variables_[literal / 2].is_counted || variables_[literal / 2].is_defined,
          "a decision needs a counted or defined variable");
  take_component(literal / 2, kDone);
  Node node;
  node.key = key_of_component();
  node.variables = component_.variables;
  node.second_decision = literal ^ 1U;
  node.first_stated = stated_.size();
  nodes_.push_back(std::move(node));
  open_branch(literal);
}

void Replay::open_branch(Literal decision) {
  Node& node = nodes_.back();
  for (const Var var : node.variables) owners_[var] = nodes_.size();
  node.product = 1;
  node.has_false_clause = node.has_refuted_part = node.has_counted_part = false;
  on_path_.open_level();
  on_path_.assume(decision);
  state(decision);
}

// For a component of one clause, or of none: all assignments to its counted variables, less the one
// that leaves the clause false.
void Replay::multiply_by_clause(mpz_class& product) const {
  mpz_class all = 1;
  mpz_class falsifying = component_.clauses.size();
  for (const Var var : component_.variables) {
    if (variables_[var].is_counted) {
      all *= variables_[var].if_true + variables_[var].if_false;
    } else {
      falsifying = 0;
    }
  }
  for (const std::uint32_t number : component_.clauses) {
    for (const Literal literal : clauses_[number]) {
      if (is_stated_[literal ^ 1U] == 0) falsifying *= weight(literal ^ 1U);
    }
  }
  product *= all - falsifying;
}

void Replay::end_with_models() {
  Node& node = nodes_.back();
  require(!node.has_false_clause && !node.has_refuted_part, "the branch has no model");
  for (const Var var : node.variables) {
    if (owners_[var] != nodes_.size()) continue;
    take_component(var, kDone);
    if (component_.clauses.size() <= 1) {
      multiply_by_clause(node.product);
    } else {
      const auto known = counts_.find(key_of_component());
      require(known != counts_.end(), "a component is left that has not been counted before");
      node.product *= known->second;
    }
    work_ += mpz_size(node.product.get_mpz_t());
  }
  node.total.count += node.product;
  node.total.has_model = true;
  close_branch();
}

void Replay::end_refuted() {
  const Node& node = nodes_.back();
  require(on_path_.has_conflict() || node.has_refuted_part, "unit propagation finds no conflict");
  require(!node.has_counted_part, "a branch in which a component was counted cannot be refuted");
  close_branch();
}

void Replay::close_branch() {
  if (nodes_.size() == 1) {
    result_ = nodes_[0].total;
    return;
  }
  unstate_from(nodes_.back().first_stated);
  on_path_.close_level();
  work_ += nodes_.back().variables.size();
  if (const auto decision = std::exchange(nodes_.back().second_decision, std::nullopt)) {
    return open_branch(*decision);
  }
  Node done = std::move(nodes_.back());
  nodes_.pop_back();
  for (const Var var : done.variables) owners_[var] = kDone;
  (done.total.has_model ? nodes_.back().has_counted_part : nodes_.back().has_refuted_part) = true;
  nodes_.back().product *= done.total.count;
  if (done.total.has_model) counts_[std::move(done.key)] = std::move(done.total.count);
}

}  // namespace checker
