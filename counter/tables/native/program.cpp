#include "counter/tables/native/program.hpp"

#include <algorithm>
#include <array>
#include <ranges>
#include <stdexcept>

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

void sort_scopes(std::vector<Step>& steps, std::size_t num_nodes) {
  std::vector<std::uint32_t> ranks(num_nodes);
  std::uint32_t rank = 0;
  for (Step& step : steps | std::views::reverse) {
    std::ranges::sort(step.scope, {}, [&](Node node) { return ranks[node]; });
    for (const Node node : step.summed) ranks[node] = rank++;
  }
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

Program::Program(const Tree& tree) : tree(tree) {
  if (tree.peak() > kMostEntries) throw std::invalid_argument("the tables are too large");
  steps = steps_of(tree);
  sort_scopes(steps, tree.model().sizes.size());
  entries = place_tables(steps);
}

}  // namespace bpe
