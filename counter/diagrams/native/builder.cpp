#include "counter/diagrams/native/builder.hpp"

#include <algorithm>
#include <utility>

namespace bpe {
namespace {

constexpr std::size_t kMostCareNodes = 3000;
constexpr std::uint64_t kTicksPerStep = 15;

}  // namespace

Builder::Builder(std::shared_ptr<const AndGraph> circuit, Order order, Effort effort)
    : circuit_(std::move(circuit)),
      effort_(std::move(effort)),
      layout_(*circuit_, order, effort_),
      diagrams_(circuit_->size(), kTrue) {
  // By vertex, the highest level below it.
  std::vector<Var> tops = layout_.levels;
  std::vector<bool> is_planned(circuit_->size());
  for (const Var gate : circuit_->gates()) {
    if ((*circuit_)[gate].is_module) {
      plan(gate, tops, is_planned);
      continue;
    }
    tops[gate] = Forest::kLeaf;
    for (const Lit child : (*circuit_)[gate].children) {
      if (!circuit_->is_pure(child.var())) tops[gate] = std::min(tops[gate], tops[child.var()]);
    }
  }
  find_last_uses();
}

// From the lowest level up, so that a conjunction seldom has to copy what lies above it.
void Builder::plan(Var module, std::span<const Var> tops, std::vector<bool>& is_planned) {
  std::vector<std::pair<Step, bool>> stack;
  const auto open = [&](Var gate) {
    const auto first = std::ssize(stack);
    for (const Lit child : (*circuit_)[gate].children) stack.push_back({{gate, child}, false});
    const auto key = [&](const std::pair<Step, bool>& waiting) {
      const Var child = waiting.first.child.var();
      const std::int64_t depth = gate == module ? (*circuit_)[child].depth : 0;
      return std::pair(-depth, tops[child]);
    };
    std::ranges::stable_sort(stack.begin() + first, stack.end(), {}, key);
    if (std::ssize(stack) > first) stack[first].first.is_last_child = true;
    effort_.spend(kTicksPerStep * (stack.size() - first));
    effort_.poll_if_due();
  };
  for (open(module); !stack.empty();) {
    const auto [step, is_open] = stack.back();
    const Var child = step.child.var();
    if (is_open || circuit_->is_leaf(child) || is_planned[child]) {
      steps_.push_back(step);
      stack.pop_back();
    } else {
      stack.back().second = is_planned[child] = true;
      open(child);
    }
  }
}

void Builder::find_last_uses() {
  // By vertex: 1 + the last step of its module that depends on it.
  std::vector<std::size_t> ends(circuit_->size());
  for (std::size_t index = steps_.size(); index-- > 0;) {
    auto& [gate, child, is_last_child, is_last_use] = steps_[index];
    std::size_t& end = ends[child.var()];
    is_last_use = end == 0;
    end = std::max(end, (*circuit_)[gate].is_module ? index + 1 : ends[gate]);
  }
  for (Var level = 0; level < layout_.leaves.size(); ++level) {
    const Var leaf = layout_.leaves[level];
    if (circuit_->is_hidden(leaf)) forgotten_[ends[leaf] - 1].emplace_back(level, false);
  }
}

Halt Builder::run(std::uint64_t ticks, std::size_t bytes) {
  if (layout_.is_too_deep) return Halt::kMemory;
  effort_.allow(Effort::kUnlimited);
  const std::uint64_t last_tick = effort_.spent() + ticks;
  for (; next_ < steps_.size(); ++next_) {
    const Halt halt = forest_.attempt(diagrams_, last_tick, bytes, [&] { take(steps_[next_]); });
    if (halt != Halt::kNone) return halt;
    effort_.poll_if_due();
  }
  forest_.collect(diagrams_);
  return Halt::kNone;
}

Edge Builder::operand(Lit child) {
  const Var vertex = child.var();
  Edge edge = diagrams_[vertex];
  if (circuit_->is_pure(vertex)) {
    edge = (*circuit_)[vertex].signs == AndGraph::kRising ? kTrue : kFalse;
  } else if (circuit_->is_input(vertex) || ((*circuit_)[vertex].is_module && edge > kFalse)) {
    edge = forest_.all_of({Lit(layout_.levels[vertex], false)});
  }
  return complement(edge, child.negative());
}

// It may be given up at any operation, and so changes nothing before the last.
void Builder::take(const Step& step) {
  const AndGraph::Vertex& gate = (*circuit_)[step.gate];
  const Edge child = operand(step.child);
  Edge result = diagrams_[step.gate];
  effort_.spend(kTicksPerStep);
  if (const auto found = forgotten_.find(next_); found == forgotten_.end()) {
    result = forest_.conjoin(result, child);
  } else if (const Edge cube = forest_.all_of(found->second); gate.signs == AndGraph::kRising) {
    result = forest_.conjoin_forgetting(result, child, cube);
  } else {
    const Edge fails = complement(forest_.conjoin(result, child));
    result = complement(forest_.conjoin_forgetting(fails, kTrue, cube));
  }
  if (gate.is_module) {
    const bool cares = !step.is_last_child && steps_[next_ + 1].gate != step.gate &&
                       forest_.nodes_below(result, kMostCareNodes).size() < kMostCareNodes;
    caring_ = cares ? step.gate : Forest::kLeaf;
  } else if (caring_ != Forest::kLeaf && step.is_last_child) {
    result = forest_.restrict(result, diagrams_[caring_]);
  }
  diagrams_[step.gate] = result;
  if (step.is_last_use && !circuit_->is_leaf(step.child.var())) diagrams_[step.child.var()] = kTrue;
}

}  // namespace bpe
