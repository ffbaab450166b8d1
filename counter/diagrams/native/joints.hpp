// The marginals of a circuit's gates: how likely each is to be true together with the root.
//
// The root's probability flows down level by level. Where a gate's diagram begins, it is walked
// beside each node that the flow has reached. Nothing is subtracted, so no digits are lost.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <exception>
#include <optional>
#include <vector>

#include "bpe_core/native/huge_pages.hpp"
#include "counter/diagrams/native/outputs.hpp"
#include "counter/native/marginals.hpp"

namespace bpe {

// No weight is negative, and no two add up to 0.
template <class Number>
class Joints {
 public:
  Joints(Outputs& outputs, const Weights& weights, std::size_t most_bytes)
      : outputs_(outputs),
        forest_(outputs.forest()),
        effort_(outputs.effort()),
        most_entries_(most_bytes / (4 * kBytesPerSplit)),
        splits_(outputs.wanted().size()) {
    for (const Var var : outputs.inputs()) {
      const mpz_class sum = weights.empty() ? 2 : weights.sum(var);
      const auto probability = [&](Lit lit) {
        return as_number<Number>(weights.empty() ? 1 : weights.of(lit), sum);
      };
      odds_.push_back({probability(Lit(var, false)), probability(Lit(var, true))});
    }
    chances_.push_back({1, 0});
    for (Edge edge = 2; edge < 2 * forest_.size(); edge += 2) {
      const Forest::Node& node = forest_.node(edge);
      chances_.push_back(mean(node.level, chance(node.high), chance(node.low)));
    }
    for (Var var = 0; var < splits_.size(); ++var) {
      if (!outputs.wanted()[var]) continue;
      splits_[var] = chance(outputs.diagram_of(var));
      if (outputs.is_tied(var) && top_of(var) != Forest::kLeaf) due_.push_back(var);
    }
    std::ranges::stable_sort(due_, {}, [&](Var var) { return top_of(var); });
    front_.push_back({outputs.root(), 1});
  }

  static constexpr std::size_t kBytesPerSplit = std::is_same_v<Number, Wide> ? 64 : 1000;

  // False if the ticks were not enough. A later call goes on.
  bool run(std::uint64_t ticks) {
    last_tick_ = effort_.spent() + ticks;
    try {
      for (; next_ < due_.size(); ++next_) split(due_[next_]);
    } catch (const OutOfTicks&) {
      return false;
    }
    return true;
  }

  std::size_t steps_left() const { return due_.size() - next_; }
  Outputs& outputs() const { return outputs_; }
  std::optional<std::vector<Split<Number>>> splits() const {
    if (is_zero(chance(outputs_.root()).if_true)) return std::nullopt;
    return splits_;
  }

 private:
  struct OutOfTicks : std::exception {};
  struct Flow {
    Edge edge;
    Number weight;
  };
  struct alignas(64) Entry {
    Edge gate = kTrue, root = kTrue;
    Split<Number> split;
  };

  Var top_of(Var var) const { return forest_.level(outputs_.diagram_of(var)); }
  static Split<Number> turned(const Split<Number>& split, Edge edge) {
    return edge % 2 == 0 ? split : Split<Number>{split.if_false, split.if_true};
  }
  Split<Number> chance(Edge edge) const { return turned(chances_[edge / 2], edge); }

  Split<Number> mean(Var level, const Split<Number>& high, const Split<Number>& low) {
    effort_.spend(std::is_same_v<Number, Wide> ? 25 : 600);
    effort_.poll_if_due();
    const auto& [if_true, if_false] = odds_[level];
    return {sum_of_products(if_true, high.if_true, if_false, low.if_true),
            sum_of_products(if_true, high.if_false, if_false, low.if_false)};
  }

  void split(Var var) {
    for (; level_ < top_of(var); ++level_) flow_past(level_);
    if (next_flow_ == 0) splits_[var] = {};
    for (; next_flow_ < front_.size(); ++next_flow_) {
      const auto& [edge, weight] = front_[next_flow_];
      const Split<Number> own = joint(outputs_.diagram_of(var), edge);
      splits_[var].if_true += weight * own.if_true;
      splits_[var].if_false += weight * own.if_false;
      effort_.spend(4);
    }
    next_flow_ = 0;
  }

  void flow_past(Var level) {
    std::vector<Flow> next;
    places_.resize(2 * forest_.size());
    const auto add = [&](Edge edge, const Number& weight) {
      std::uint32_t& place = places_[edge];
      if (place < next.size() && next[place].edge == edge) {
        next[place].weight += weight;
      } else if (edge != kFalse) {
        place = next.size();
        next.push_back({edge, weight});
      }
    };
    for (const auto& [edge, weight] : front_) {
      const auto [low, high] = forest_.branches(edge, level);
      if (low != high) add(high, weight * odds_[level].if_true);
      add(low, low == high ? weight : Number(weight * odds_[level].if_false));
    }
    effort_.spend(4 * front_.size());
    effort_.poll_if_due();
    front_ = std::move(next);
  }

  Entry& entry(Edge gate, Edge root) {
    return cache_[hash_of(gate, root, 0) & (cache_.size() - 1)];
  }

  // The chances that the root holds and the gate is true, or false.
  // NOLINTNEXTLINE(misc-no-recursion): once for each level.
  Split<Number> joint(Edge gate, Edge root) {
    if (root == kFalse) return {};
    if (root == kTrue) return chance(gate);
    if (gate == kTrue || gate == root) return {chance(root).if_true, 0};
    if (gate == kFalse || gate == complement(root)) return {0, chance(root).if_true};
    const Edge plain = gate & ~1U;
    if (const Entry& known = entry(plain, root); known.gate == plain && known.root == root) {
      return turned(known.split, gate);
    }
    if (effort_.spent() > last_tick_) throw OutOfTicks();
    const Var top = std::min(forest_.level(gate), forest_.level(root));
    const auto [gate_low, gate_high] = forest_.branches(plain, top);
    const auto [root_low, root_high] = forest_.branches(root, top);
    __builtin_prefetch(&entry(gate_high & ~1U, root_high));
    const Split<Number> low = joint(gate_low, root_low);
    const Split<Number> split = mean(top, joint(gate_high, root_high), low);
    if (++misses_ > 2 * cache_.size() && 2 * cache_.size() <= most_entries_) grow();
    entry(plain, root) = {plain, root, split};
    return turned(split, gate);
  }

  void grow() {
    for (Entry& old : std::exchange(cache_, huge_vector<Entry>(2 * cache_.size()))) {
      entry(old.gate, old.root) = std::move(old);
    }
    misses_ = 0;
  }

  Outputs& outputs_;
  const Forest& forest_;
  Effort& effort_;
  std::size_t most_entries_;
  std::uint64_t last_tick_ = 0;
  // By variable, by level, and by node.
  std::vector<Split<Number>> splits_, odds_, chances_;
  std::vector<Var> due_;
  std::size_t next_ = 0, next_flow_ = 0;

  // The flow into each of the root's nodes from those above the level.
  Var level_ = 0;
  std::vector<Flow> front_;
  std::vector<std::uint32_t> places_;
  std::vector<Entry> cache_ = std::vector<Entry>(1U << 10U);
  std::size_t misses_ = 0;
};

}  // namespace bpe
