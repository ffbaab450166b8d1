#include "counter/diagrams/native/layout.hpp"

#include <algorithm>
#include <optional>
#include <ranges>
#include <tuple>
#include <utility>

#include "counter/diagrams/native/forest.hpp"

namespace bpe {
namespace {

// The order by significance takes about the product of a module's leaves and its size.
constexpr std::size_t kMostWorkForSignificance = 30'000'000;

// Appends the leaves below the gate that are not yet met.
void walk_down(const AndGraph& circuit, Var top, Order order, std::vector<bool>& is_met,
               std::vector<Var>& leaves, std::vector<Var>& gates) {
  const auto key = [&](Var vertex) {
    const std::int64_t depth = circuit[vertex].depth;
    const std::int64_t parents = circuit[vertex].parents;
    const float ways = circuit[vertex].ways;
    if (order == Order::kSharedFirst) return std::tuple(-parents, depth, ways);
    return order == Order::kDeepFirst ? std::tuple(-depth, -parents, -ways)
                                      : std::tuple(depth, -parents, ways);
  };
  std::vector<Var> stack;
  const auto open = [&](Var gate) {
    const auto first = std::ssize(stack);
    for (const Lit child : circuit[gate].children) stack.push_back(child.var());
    std::ranges::stable_sort(stack.begin() + first, stack.end(), {}, key);
    std::reverse(stack.begin() + first, stack.end());
    gates.push_back(gate);
  };
  for (open(top); !stack.empty();) {
    const Var vertex = stack.back();
    stack.pop_back();
    if (is_met[vertex] || circuit.is_pure(vertex)) continue;
    is_met[vertex] = true;
    circuit.is_leaf(vertex) ? leaves.push_back(vertex) : open(vertex);
  }
}

// Again and again, the gate that lacks the fewest leaves gets them. In arithmetic, that finishes a
// column of bits in all words before it begins the next, from the least significant one up.
class Significance {
 public:
  explicit Significance(const AndGraph& circuit)
      : circuit_(circuit),
        parents_(circuit.size()),
        stamps_(circuit.size()),
        reaches_(circuit.size()),
        below_(circuit.size()),
        lacking_(circuit.size()),
        is_placed_(circuit.size()) {}

  std::vector<Var> sorted(std::span<const Var> leaves, std::vector<Var> gates, Order order,
                          Effort& effort) {
    const Var module = gates[0];
    for (const Var gate : gates | std::views::drop(1)) {
      for (const Lit child : circuit_[gate].children) parents_[child.var()].push_back(gate);
    }
    for (const Var leaf : leaves) {
      const std::vector<Var>& above = gates_above(leaf, effort);
      for (const Var gate : above) {
        lacking_[gate] = ++below_[gate];
        reaches_[gate] = std::max<std::int64_t>(reaches_[gate], std::ssize(above));
      }
    }
    const auto key = [&](Var gate) {
      // A sum bit lies deeper than its carry, so a tie goes to the next word and not the next bit.
      const std::int64_t depth = circuit_[gate].depth;
      const auto rank = order == Order::kWideSumsFirst ? std::pair(-below_[gate], -depth)
                                                       : std::pair(below_[gate], std::int64_t{});
      return std::tuple(lacking_[gate], lacking_[gate] == below_[gate], rank, -reaches_[gate]);
    };
    const auto is_done = [&](Var gate) {
      return gate == module || lacking_[gate] == 0 || below_[gate] == 1;
    };
    std::vector<Var> placed;
    std::vector<Var> unused;
    for (std::erase_if(gates, is_done); !gates.empty(); std::erase_if(gates, is_done)) {
      std::size_t next = placed.size();
      walk_down(circuit_, std::ranges::min(gates, {}, key), Order::kDeepFirst, is_placed_, placed,
                unused);
      for (; next < placed.size(); ++next) {
        for (const Var gate : gates_above(placed[next], effort)) --lacking_[gate];
      }
      effort.spend(gates.size());
    }
    walk_down(circuit_, module, Order::kDeepFirst, is_placed_, placed, unused);
    return placed;
  }

 private:
  const std::vector<Var>& gates_above(Var leaf, Effort& effort) {
    ++stamp_;
    found_.clear();
    const auto add_parents = [&](Var vertex) {
      for (const Var gate : parents_[vertex]) {
        if (std::exchange(stamps_[gate], stamp_) != stamp_) found_.push_back(gate);
      }
    };
    add_parents(leaf);
    for (std::size_t next = 0; next < found_.size();) add_parents(found_[next++]);
    effort.spend(2 * found_.size());
    effort.poll_if_due();
    return found_;
  }

  const AndGraph& circuit_;
  std::vector<std::vector<Var>> parents_;
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
  std::vector<Var> found_;
  // By gate: the most gates above one of its leaves, how many leaves it has, and how many it lacks.
  std::vector<std::int64_t> reaches_, below_, lacking_;
  std::vector<bool> is_placed_;
};

}  // namespace

Layout::Layout(const AndGraph& circuit, Order order, Effort& effort) : levels(circuit.size()) {
  std::vector<bool> is_met(circuit.size());
  std::optional<Significance> significance;
  if (order >= Order::kWideSumsFirst) significance.emplace(circuit);
  for (const Var module : circuit.gates()) {
    if (!circuit[module].is_module) continue;
    std::vector<Var> own;
    std::vector<Var> gates;
    walk_down(circuit, module, order, is_met, own, gates);
    effort.spend(20 * (own.size() + gates.size()));
    effort.poll_if_due();
    is_too_deep |= own.size() > kMostLevels && gates.size() > 1;
    if (significance && own.size() * gates.size() <= kMostWorkForSignificance) {
      own = significance->sorted(own, std::move(gates), order, effort);
      std::ranges::reverse(own);
    }
    leaves.insert(leaves.end(), own.begin(), own.end());
    modules.push_back({module, static_cast<Var>(leaves.size())});
  }
  for (Var level = 0; level < leaves.size(); ++level) levels[leaves[level]] = level;
}

}  // namespace bpe
