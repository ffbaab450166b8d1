#include "counter/tables/native/program.hpp"

#include <algorithm>
#include <array>
#include <ranges>
#include <stdexcept>
#include <unordered_map>

namespace bpe {
namespace {

constexpr double kMostEntries = 0x1p44;
// A result this small would leave vectors empty, and add up long sums in one place.
constexpr std::uint64_t kSmallResult = 1024, kLongSum = 256;

std::uint32_t add_step(std::vector<Step>& steps, Step step, const Model& model) {
  for (const Node node : step.scope) step.entries *= model.sizes[node];
  for (const Node node : step.summed) step.terms *= model.sizes[node];
  if (step.terms <= std::max(step.entries, kLongSum) || step.entries >= kSmallResult) {
    steps.push_back(std::move(step));
    return steps.size() - 1;
  }
  // Some of its nodes wait for a second step, with a table of ones.
  Step rest{
      .scope = step.scope, .summed = {}, .entries = step.entries, .is_boolean = step.is_boolean};
  while (step.terms > step.entries && step.entries < kSmallResult) {
    const Node node = rest.summed.emplace_back(step.summed.back());
    step.summed.pop_back();
    step.scope.push_back(node);
    step.terms /= model.sizes[node];
    step.entries *= model.sizes[node];
    rest.terms *= model.sizes[node];
  }
  rest.left = steps.size();
  rest.right = steps.size() + 1;
  steps.insert(steps.end(), {std::move(step), Step(), std::move(rest)});
  return steps.size() - 1;
}

std::vector<Step> steps_of(const Tree& tree) {
  if (tree.peak() > kMostEntries) throw std::invalid_argument("the tables are too large");
  std::vector<Step> steps;
  std::vector<std::uint32_t> stack;
  for (const std::uint32_t index : tree.post_order()) {
    Step step;
    step.is_boolean = tree[index].is_boolean;
    for (const Tree::Label label : tree[index].labels) {
      if (!tree.is_sliced(label.node)) step.scope.push_back(label.node);
    }
    if (tree[index].is_leaf()) {
      step.leaf = index;
    } else {
      for (std::uint32_t* operand : {&step.right, &step.left}) {
        *operand = stack.back();
        stack.pop_back();
        std::ranges::set_difference(steps[*operand].scope, step.scope, back_inserter(step.summed));
      }
      std::ranges::sort(step.summed);
      step.summed.erase(std::ranges::unique(step.summed).begin(), step.summed.end());
    }
    stack.push_back(add_step(steps, std::move(step), tree.model()));
  }
  return steps;
}

// The later a node is summed out, the lower its rank.
std::vector<std::uint32_t> ranks_of(const std::vector<Step>& steps, std::size_t num_nodes) {
  std::vector<std::uint32_t> ranks(num_nodes);
  std::uint32_t rank = 0;
  for (const Step& step : steps | std::views::reverse) {
    for (const Node node : step.summed) ranks[node] = rank++;
  }
  return ranks;
}

void sort_scopes(std::vector<Step>& steps, const std::vector<std::uint32_t>& ranks) {
  for (Step& step : steps)
    std::ranges::sort(step.scope, {}, [&](Node node) { return ranks[node]; });
}

// How the count changes with each entry of an operand: the same of the result, times the other
// operand, with the nodes summed out that the first lacks.
std::uint32_t add_derivative(std::vector<Step>& steps, std::uint32_t operand,
                             std::uint32_t derivative, std::uint32_t other,
                             const std::vector<std::uint32_t>& ranks, const Model& model) {
  Step step{.left = derivative, .right = other, .scope = steps[operand].scope, .summed = {}};
  for (const std::uint32_t source : {derivative, other}) {
    for (const Node node : steps[source].scope) {
      if (std::ranges::count(step.scope, node) + std::ranges::count(step.summed, node) == 0) {
        step.summed.push_back(node);
      }
    }
  }
  std::ranges::sort(step.summed, std::greater(), [&](Node node) { return ranks[node]; });
  return add_step(steps, std::move(step), model);
}

void add_backward_pass(Program& program, const std::vector<bool>& wanted,
                       const std::vector<std::uint32_t>& ranks) {
  std::vector<Step>& steps = program.steps;
  const auto factor_of = [&](const Step& step) {
    return step.leaf == kNone ? kNone : program.tree.leaf(step.leaf).factor;
  };
  std::vector<bool> is_needed;
  is_needed.reserve(steps.size());
  for (const Step& step : steps) {
    is_needed.push_back(step.has_operands() ? is_needed[step.left] || is_needed[step.right]
                                            : factor_of(step) != kNone && wanted[factor_of(step)]);
  }
  // Steps with their derivatives. That of the root is a table of ones.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> due;
  if (is_needed.back()) due.emplace_back(program.root, steps.size());
  for (steps.emplace_back(); !due.empty();) {
    const auto [index, derivative] = due.back();
    due.pop_back();
    if (!steps[index].has_operands()) {
      const std::uint32_t factor = factor_of(steps[index]);
      program.beliefs.push_back(
          {factor, add_derivative(steps, index, derivative, index, ranks, program.tree.model())});
      continue;
    }
    const std::array operands{steps[index].left, steps[index].right};
    for (const std::size_t side : {0, 1}) {
      if (!is_needed[operands[side]]) continue;
      due.emplace_back(operands[side],
                       add_derivative(steps, operands[side], derivative, operands[1 - side], ranks,
                                      program.tree.model()));
    }
  }
}

// A table takes the place of one of its size that has had its last use, unless that is kept.
std::uint64_t place_by_size(std::vector<Step>& steps, const std::vector<bool>& is_kept) {
  std::vector<std::size_t> last_uses(steps.size());
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    if (step.has_operands()) last_uses[step.left] = last_uses[step.right] = index;
  }
  std::unordered_map<std::uint64_t, std::vector<std::uint64_t>> free_places;
  std::uint64_t end = 0;
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    std::vector<std::uint64_t>& places = free_places[step.entries];
    if (places.empty()) places.push_back(std::exchange(end, end + step.entries));
    step.place = places.back();
    places.pop_back();
    for (const std::uint32_t operand : {step.left, step.right}) {
      if (operand == kNone || last_uses[operand] != index || is_kept[operand]) continue;
      free_places[steps[operand].entries].push_back(steps[operand].place);
    }
  }
  return end;
}

// Two stacks grow towards each other, and a result goes on the one that its operands are not on.
std::uint64_t place_tables(std::vector<Step>& steps) {
  std::vector<std::uint8_t> sides(steps.size());
  for (std::size_t index = steps.size(); index-- > 0;) {
    const Step& step = steps[index];
    if (step.has_operands()) sides[step.left] = sides[step.right] = 1 - sides[index];
  }
  std::array<std::uint64_t, 2> heights{};
  std::uint64_t peak = 0;
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    step.place = heights[sides[index]];
    heights[sides[index]] += step.entries;
    peak = std::max(peak, heights[0] + heights[1]);
    if (step.has_operands()) heights[1 - sides[index]] = steps[step.left].place;
  }
  for (std::size_t index = 0; index < steps.size(); ++index) {
    if (sides[index] != 0) steps[index].place = peak - steps[index].place - steps[index].entries;
  }
  return peak;
}

}  // namespace

Program::Program(const Tree& tree) : tree(tree), steps(steps_of(tree)), root(steps.size() - 1) {
  sort_scopes(steps, ranks_of(steps, tree.model().sizes.size()));
  std::vector<bool> is_kept(steps.size());
  for (const Step& step : steps) {
    if (step.terms > 1 && !step.is_boolean) is_kept[step.left] = is_kept[step.right] = true;
  }
  entries = tree.model().origin ? place_by_size(steps, is_kept) : place_tables(steps);
}

Program::Program(const Tree& tree, const std::vector<bool>& wanted)
    : tree(tree), steps(steps_of(tree)), root(steps.size() - 1) {
  const std::vector<std::uint32_t> ranks = ranks_of(steps, tree.model().sizes.size());
  add_backward_pass(*this, wanted, ranks);
  sort_scopes(steps, ranks);
  // The results are no operands, and so stay.
  entries = place_by_size(steps, std::vector<bool>(steps.size()));
}

}  // namespace bpe
