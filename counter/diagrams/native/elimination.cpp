#include "counter/diagrams/native/elimination.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace bpe {
namespace {

constexpr std::uint64_t kTicksPerTreeChange = 30;
constexpr std::uint64_t kTicksPerHolder = 5;

}  // namespace

DiagramElimination::DiagramElimination(const ClauseList& clauses, std::vector<Role> roles,
                                       Weights weights, Effort effort)
    : roles_(std::move(roles)),
      weights_(std::move(weights)),
      effort_(std::move(effort)),
      num_hidden_(std::ranges::count(roles_, Role::kHidden)),
      holders_(clauses.num_vars()),
      stamps_(clauses.num_vars()) {
  // Half a formula is of no use, so only a poll that throws ends the loading.
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    add(Diagram::of(clauses[index]));
    effort_.poll_if_due();
  }
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    ranks_.emplace_back(false, 0, 0, var);
    rank_anew(var);
    effort_.poll_if_due();
  }
}

bool DiagramElimination::run(std::uint64_t ticks, std::uint64_t step_ticks, std::size_t bytes) {
  effort_.allow(Effort::kUnlimited);
  const std::uint64_t start = effort_.spent();
  while (steps_left() > 0 && effort_.spent() - start < ticks && !effort_.exhausted()) {
    if (!next_ && !stale_.empty()) {
      rank_anew(stale_.extract(stale_.begin()).value());
    } else if (!step({&effort_, effort_.spent() + step_ticks, bytes - std::min(bytes, bytes_)})) {
      return false;
    }
  }
  return true;
}

bool DiagramElimination::step(Allowance allowance) {
  if (!next_) next_ = std::get<Var>(queue_.extract(queue_.begin()).value());
  const Var var = *next_;
  const auto& holders = holders_[var];
  if (holders.empty()) {
    if (num_hidden_ == 0) weights_.multiply_by_free(count_, var);
    finish_variable(var);
    return true;
  }
  const std::size_t one = holders.begin()->second;
  if (holders.size() > 1) {
    const std::size_t other = std::next(holders.begin())->second;
    std::optional<Diagram> product = multiply(diagrams_[one], diagrams_[other], allowance);
    if (!product) return false;
    remove(one);
    remove(other);
    add(std::move(*product));
    return true;
  }
  std::optional<Diagram> rest = num_hidden_ > 0 ? forget(diagrams_[one], var, allowance)
                                                : sum_out(diagrams_[one], var, weights_, allowance);
  if (!rest) return false;
  remove(one);
  add(std::move(*rest));
  finish_variable(var);
  return true;
}

void DiagramElimination::finish_variable(Var var) {
  next_.reset();
  stale_.erase(var);
  effort_.spend(mpz_size(count_.get_mpz_t()) / 4);
  if (roles_[var] == Role::kHidden && --num_hidden_ == 0) {
    for (const Rank& rank : queue_) stale_.insert(std::get<Var>(rank));
  }
}

void DiagramElimination::add(Diagram diagram) {
  if (diagram.scope.empty()) {
    count_ *= diagram.values[0];
    return;
  }
  for (const Var var : diagram.scope) holders_[var].emplace(diagram.nodes.size(), diagrams_.size());
  effort_.spend(kTicksPerTreeChange * diagram.scope.size());
  ++num_diagrams_;
  bytes_ += diagram.bytes();
  diagrams_.push_back(std::move(diagram));
}

void DiagramElimination::remove(std::size_t index) {
  const Diagram diagram = std::exchange(diagrams_[index], {});
  for (const Var var : diagram.scope) {
    holders_[var].erase({diagram.nodes.size(), index});
    stale_.insert(var);
  }
  effort_.spend(kTicksPerTreeChange * diagram.scope.size());
  --num_diagrams_;
  bytes_ -= diagram.bytes();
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
    effort_.spend(kTicksPerHolder + (scope.size() / 4));
  }
  const bool waits = num_hidden_ > 0 && roles_[var] == Role::kSupport;
  queue_.erase(ranks_[var]);
  queue_.insert(ranks_[var] = {waits, together - widest, nodes, var});
  effort_.spend(kTicksPerTreeChange);
}

}  // namespace bpe
