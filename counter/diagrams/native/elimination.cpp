#include "counter/diagrams/native/elimination.hpp"

#include <algorithm>
#include <iterator>
#include <new>
#include <stdexcept>
#include <utility>

namespace bpe {
namespace {

constexpr std::uint64_t kTicksPerTreeChange = 20;
constexpr std::uint64_t kTicksPerHolder = 3;

}  // namespace

DiagramElimination::DiagramElimination(const ClauseList& clauses, std::vector<Role> roles,
                                       Weights weights, Purpose purpose, Effort effort)
    : roles_(std::move(roles)),
      weights_(std::move(weights)),
      purpose_(purpose),
      effort_(std::move(effort)),
      num_hidden_(std::ranges::count(roles_, Role::kHidden)),
      holders_(clauses.num_vars()),
      stamps_(clauses.num_vars()) {
  forest_.takes_largest = purpose == Purpose::kBest;
  if (purpose == Purpose::kCircuit) forest_.recording = {DnnfBuilder(clauses.num_vars()), roles_};
  // Half a formula is of no use, so only a poll that throws ends the loading.
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    std::vector<Lit> falsifying;
    for (const Lit lit : clauses[index]) falsifying.push_back(~lit);
    const auto load = [&] { add(complement(forest_.all_of(falsifying))); };
    if (forest_.attempt(roots_, Effort::kUnlimited, SIZE_MAX, load) != Halt::kNone)
      throw std::bad_alloc();
    effort_.poll_if_due();
  }
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    ranks_.emplace_back(false, 0, 0, var);
    rank_anew(var);
    effort_.poll_if_due();
  }
}

Halt DiagramElimination::run(std::uint64_t ticks, std::uint64_t step_ticks, std::size_t bytes) {
  effort_.allow(Effort::kUnlimited);
  const std::uint64_t start = effort_.spent();
  while (steps_left() > 0 && effort_.spent() - start < ticks && !effort_.exhausted()) {
    if (!next_ && !stale_.empty()) {
      rank_anew(stale_.extract(stale_.begin()).value());
      continue;
    }
    bool fits = true;
    const Halt halt =
        forest_.attempt(roots_, effort_.spent() + step_ticks, bytes, [&] { fits = step(); });
    if (halt != Halt::kNone || !fits) return fits ? halt : Halt::kMemory;
  }
  return Halt::kNone;
}

bool DiagramElimination::step() {
  if (!next_) next_ = std::get<Var>(queue_.extract(queue_.begin()).value());
  const Var var = *next_;
  const auto& holders = holders_[var];
  if (holders.empty()) {
    if (num_hidden_ == 0 && forest_.recording) multiply_count(forest_.recording->sum(var, 1, 1));
    if (num_hidden_ == 0 && !forest_.recording) weights_.multiply_by_free(count_, var);
    if (notes_operations()) {
      operations_.push_back({var, roots_.size(), roots_.size(), roots_.size() + 1});
      diagrams_.resize(diagrams_.size() + 2);
      roots_.resize(diagrams_.size(), kTrue);
    }
    finish_variable(var);
    return true;
  }
  const std::size_t one = holders.begin()->second;
  const std::size_t other = holders.size() > 1 ? std::next(holders.begin())->second : one;
  if (std::max(diagrams_[one].scope.size(), diagrams_[other].scope.size()) > kMostLevels)
    return false;
  Edge result = kTrue;
  if (num_hidden_ > 0) {
    const Edge cube = holders.size() > 2 ? kTrue : forest_.all_of({Lit(var, false)});
    result = forest_.conjoin_forgetting(roots_[one], roots_[other], cube);
  } else {
    result = one != other ? forest_.multiply(roots_[one], roots_[other])
                          : forest_.sum_out(roots_[one], var, weights_);
  }
  const bool is_noted = notes_operations();
  const bool goes_back = is_noted && purpose_ == Purpose::kMarginals;
  remove(one, goes_back || (is_noted && one == other));
  if (other != one) remove(other, goes_back);
  if (is_noted) operations_.push_back({var, one, other, roots_.size()});
  goes_back ? add_with_all_variables(result, operations_.back()) : add(result);
  if (other != one) return true;
  finish_variable(var);
  return true;
}

Dnnf DiagramElimination::take_dnnf() {
  if (!forest_.recording) throw std::invalid_argument("nothing was recorded");
  Forest::Recording done = std::move(*forest_.recording);
  forest_.recording.reset();
  return std::move(done.builder).finish(std::array{Forest::Recording::factor_of(count_)});
}

void DiagramElimination::multiply_count(const mpz_class& factor) {
  count_ = forest_.recording ? forest_.recording->product(count_, factor) : count_ * factor;
}

void DiagramElimination::finish_variable(Var var) {
  next_.reset();
  stale_.erase(var);
  effort_.spend(mpz_size(count_.get_mpz_t()) / 4);
  if (roles_[var] == Role::kHidden && --num_hidden_ == 0) {
    for (const Rank& rank : queue_) stale_.insert(std::get<Var>(rank));
  }
}

void DiagramElimination::add(Edge root) {
  if (forest_.level(root) == Forest::kLeaf) {
    multiply_count(forest_.value(root));
    return;
  }
  const std::vector<std::uint32_t>& numbers = forest_.nodes_below(root);
  Diagram diagram{numbers.size(), {}};
  ++stamp_;
  for (const std::uint32_t number : numbers) {
    const Var var = forest_.level(2 * number);
    if (var == Forest::kLeaf || std::exchange(stamps_[var], stamp_) == stamp_) continue;
    diagram.scope.push_back(var);
  }
  hold(root, std::move(diagram));
}

// In the backward pass, a variable must not have dropped out where the operands' values cancelled.
void DiagramElimination::add_with_all_variables(Edge root, const Operation& operation) {
  Diagram diagram{forest_.nodes_below(root).size(), {}};
  ++stamp_;
  if (operation.one == operation.other) stamps_[operation.var] = stamp_;
  for (const std::size_t operand : {operation.one, operation.other}) {
    for (const Var var : diagrams_[operand].scope) {
      if (std::exchange(stamps_[var], stamp_) != stamp_) diagram.scope.push_back(var);
    }
  }
  const bool is_constant = diagram.scope.empty();
  hold(root, std::move(diagram));
  if (!is_constant) return;
  count_ *= forest_.value(root);
  --num_diagrams_;
}

void DiagramElimination::hold(Edge root, Diagram diagram) {
  for (const Var var : diagram.scope) holders_[var].emplace(diagram.nodes, diagrams_.size());
  effort_.spend(kTicksPerTreeChange * diagram.scope.size());
  ++num_diagrams_;
  diagrams_.push_back(std::move(diagram));
  roots_.push_back(root);
}

void DiagramElimination::remove(std::size_t index, bool is_kept) {
  const Diagram diagram = is_kept ? diagrams_[index] : std::exchange(diagrams_[index], {});
  if (!is_kept) roots_[index] = kTrue;
  for (const Var var : diagram.scope) {
    holders_[var].erase({diagram.nodes, index});
    stale_.insert(var);
  }
  effort_.spend(kTicksPerTreeChange * diagram.scope.size());
  --num_diagrams_;
}

void DiagramElimination::rank_anew(Var var) {
  std::size_t together = 0;
  std::size_t widest = 0;
  std::size_t nodes = 0;
  ++stamp_;
  for (const auto& [size, index] : holders_[var]) {
    const std::vector<Var>& scope = diagrams_[index].scope;
    for (const Var other : scope)
      together += std::exchange(stamps_[other], stamp_) != stamp_ ? 1 : 0;
    widest = std::max(widest, scope.size());
    nodes += size;
    effort_.spend(kTicksPerHolder + (scope.size() / 6));
  }
  const bool waits = num_hidden_ > 0 && roles_[var] == Role::kSupport;
  queue_.erase(ranks_[var]);
  queue_.insert(ranks_[var] = {waits, together - widest, nodes, var});
  effort_.spend(kTicksPerTreeChange);
}

}  // namespace bpe
