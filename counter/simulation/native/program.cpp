#include "counter/simulation/native/program.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

namespace bpe::simulation {
namespace {

// More tests end a dead block sooner, and slow down a live one.
constexpr std::size_t kInstructionsPerTest = 32;

// Each node is scheduled once, after its operands and as late as it can be.
class Schedule {
 public:
  Schedule(const Netlist& netlist, std::size_t num_inputs)
      : nodes(netlist.nodes()), is_scheduled_(nodes.size()) {
    std::fill_n(is_scheduled_.begin(), 1 + num_inputs, true);
  }

  void require(Signal signal) {
    for (std::vector<Var> stack{signal.var()}; !stack.empty();) {
      const Var node = stack.back();
      const auto& operands = nodes[node].operands;
      const auto open =
          std::ranges::find_if(operands, [&](Signal x) { return !is_scheduled_[x.var()]; });
      if (open != operands.end()) {
        stack.push_back(open->var());
        continue;
      }
      if (!is_scheduled_[node]) order.push_back(node);
      is_scheduled_[node] = true;
      stack.pop_back();
    }
  }

  // It is made even where a netlist would see through it, so the result is never a negation.
  Signal conjoin(Signal one, Signal other) {
    require(other);
    order.push_back(nodes.size());
    nodes.push_back({{one, other}, false, nodes[one.var()].support | nodes[other.var()].support});
    is_scheduled_.push_back(true);
    return {order.back(), false};
  }

  std::vector<Netlist::Node> nodes;
  std::vector<Var> order;

 private:
  std::vector<bool> is_scheduled_;
};

// From the innermost out, each is the input that the fewest further nodes depend on. Hidden inputs
// must be inside all others, and weights are cheaper outside the lanes.
void place_inputs(const Schedule& needed, std::span<const Kind> kinds, Program& program) {
  std::vector<Var> left(kinds.size());
  std::iota(left.begin(), left.end(), 0);
  std::uint64_t placed = 0;
  while (left.size() > kLaneInputs) {
    const auto cost = [&](Var input) {
      return std::pair(kinds[input], std::ranges::count_if(needed.order, [&](Var node) {
                         const std::uint64_t support = needed.nodes[node].support;
                         return (support & placed) == 0 && (support >> input & 1U) != 0;
                       }));
    };
    std::vector<std::pair<Kind, std::ptrdiff_t>> costs;
    std::ranges::transform(left, std::back_inserter(costs), cost);
    const auto next = left.begin() + (std::ranges::min_element(costs) - costs.begin());
    program.outer.insert(program.outer.begin(), *next);
    placed |= std::uint64_t{1} << *next;
    left.erase(next);
  }
  std::ranges::partition(left, [&](Var input) { return kinds[input] != Kind::kHidden; });
  program.lanes = std::move(left);
}

Instruction instruction_for(const Netlist::Node& node, Slot result,
                            const std::vector<Slot>& slots) {
  auto [one, other] = node.operands;
  if (one.negative()) std::swap(one, other);
  Instruction::Code code = other.negative() ? Instruction::kAndNot : Instruction::kAnd;
  if (one.negative()) code = Instruction::kNor;
  return {node.is_xor ? Instruction::kXor : code, result, slots[one.var()], slots[other.var()]};
}

// A slot is used again after its last reader, unless a deeper level or the caller reads it. An
// outer level may then overwrite what a deeper one keeps, but that is computed again before it is
// read.
class Slots {
 public:
  Slots(const Schedule& schedule, const std::vector<std::size_t>& levels, Slot first_free)
      : of(schedule.nodes.size()), readers_(of.size()), end_(first_free) {
    std::iota(of.begin(), of.begin() + first_free, 0);
    std::fill_n(readers_.begin(), first_free, 1);
    for (const Var node : schedule.order) {
      for (const Signal operand : schedule.nodes[node].operands)
        readers_[operand.var()] += levels[operand.var()] == levels[node] ? 1 : 2;
    }
  }

  void keep(Signal signal) { ++readers_[signal.var()]; }
  Slot assign(Var node, const Netlist::Node& own) {
    for (const Signal operand : own.operands) {
      if (--readers_[operand.var()] == 0) free_.push_back(of[operand.var()]);
    }
    if (free_.empty()) return of[node] = end_++;
    of[node] = free_.back();
    free_.pop_back();
    return of[node];
  }
  Slot end() const { return end_; }

  std::vector<Slot> of;  // by node

 private:
  std::vector<std::uint32_t> readers_;
  std::vector<Slot> free_;
  Slot end_;
};

}  // namespace

Program::Program(const Netlist& netlist, std::span<const Kind> kinds,
                 std::span<const Signal> watched) {
  Schedule needed(netlist, kinds.size());
  for (const Signal signal : netlist.constraints()) needed.require(signal);
  place_inputs(needed, kinds, *this);
  const auto level_of = [&](const Netlist::Node& node) {
    std::size_t level = outer.size();
    while (level > 0 && (node.support >> outer[level - 1] & 1U) == 0) --level;
    return level;
  };

  std::vector<Signal> constraints = netlist.constraints();
  std::ranges::stable_sort(constraints, {},
                           [&](Signal x) { return level_of(needed.nodes[x.var()]); });
  Schedule schedule(netlist, kinds.size());
  Signal all = kAlways;
  for (const Signal constraint : constraints) all = schedule.conjoin(all, constraint);
  for (const Signal signal : watched) schedule.require(signal);
  std::vector<std::size_t> node_levels;
  std::ranges::transform(schedule.nodes, std::back_inserter(node_levels), level_of);
  std::ranges::stable_sort(schedule.order, {}, [&](Var node) { return node_levels[node]; });

  Slots slots(schedule, node_levels, 1 + kinds.size());
  slots.keep(all);
  for (const Signal signal : watched) slots.keep(signal);
  levels.resize(outer.size() + 1);
  std::size_t untested = 0;
  for (const Var node : schedule.order) {
    const Slot result = slots.assign(node, schedule.nodes[node]);
    std::vector<Instruction>& level = levels[node_levels[node]];
    level.push_back(instruction_for(schedule.nodes[node], result, slots.of));
    if (++untested >= kInstructionsPerTest && node >= netlist.nodes().size()) {
      level.push_back({Instruction::kTest, result, result, result});
      untested = 0;
    }
  }
  num_slots = slots.end();
  alive = slots.of[all.var()];
  for (const Signal signal : watched)
    watched_slots.emplace_back(slots.of[signal.var()], signal.negative());
}

double Program::instructions_in_all() const {
  double total = 0;
  for (std::size_t level = 0; level < levels.size(); ++level)
    total += std::ldexp(2 + levels[level].size(), static_cast<int>(level));
  return total;
}

}  // namespace bpe::simulation
