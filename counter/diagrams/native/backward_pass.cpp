#include "counter/diagrams/native/backward_pass.hpp"

#include <algorithm>
#include <utility>

namespace bpe {

BackwardPass::BackwardPass(DiagramElimination& done, std::vector<bool> wanted)
    : done_(done),
      wanted_(std::move(wanted)),
      num_diagrams_(done.roots_.size()),
      next_(done.count() == 0 ? 0 : done.operations_.size()),
      is_needed_(num_diagrams_),
      splits_(wanted_.size()) {
  done.roots_.resize(2 * num_diagrams_, kTrue);
  for (const auto [var, one, other, result] : done.operations_) {
    is_needed_[result] = is_needed_[one] || is_needed_[other] || (one == other && wanted_[var]);
  }
}

Halt BackwardPass::run(std::uint64_t ticks, std::size_t bytes) {
  const std::uint64_t last_tick = effort().spent() + ticks;
  for (; next_ > 0; --next_) {
    const auto work = [&] { undo(done_.operations_[next_ - 1]); };
    const Halt halt = done_.forest_.attempt(done_.roots_, last_tick, bytes, work);
    if (halt != Halt::kNone) return halt;
    effort().poll_if_due();
  }
  return Halt::kNone;
}

std::optional<std::vector<Split<mpz_class>>> BackwardPass::splits() const {
  return done_.count() == 0 ? std::nullopt : std::optional(splits_);
}

Edge BackwardPass::sum_of_products(Edge one, Edge other, std::size_t diagram,
                                   std::vector<Var> kept) {
  std::ranges::sort(kept);
  std::vector<Lit> summed;
  for (const Var var : done_.diagrams_[diagram].scope) {
    if (!std::ranges::binary_search(kept, var)) summed.emplace_back(var, false);
  }
  effort().spend(20 + (5 * done_.diagrams_[diagram].scope.size()));
  return done_.forest_.multiply_summing(one, other, done_.forest_.all_of(summed), done_.weights_);
}

// It may be given up at any operation, and be done again.
void BackwardPass::undo(const DiagramElimination::Operation& operation) {
  const auto [var, one, other, result] = operation;
  if (one != other) {
    for (const auto& [own, rest] : {std::pair(one, other), {other, one}}) {
      if (!is_needed_[own]) continue;
      derivative(own) =
          sum_of_products(derivative(result), done_.roots_[rest], rest, done_.diagrams_[own].scope);
    }
  } else if (derivative(one) = derivative(result); wanted_[var]) {
    const Forest& forest = done_.forest_;
    const Edge both = sum_of_products(derivative(one), done_.roots_[one], one, {var});
    const auto [low, high] = forest.branches(both, var);
    splits_[var] = {forest.value(high), forest.value(low)};
    done_.weights_.multiply_by_literal(splits_[var].if_true, Lit(var, false));
    done_.weights_.multiply_by_literal(splits_[var].if_false, Lit(var, true));
  }
  derivative(result) = done_.roots_[result] = kTrue;
}

}  // namespace bpe
