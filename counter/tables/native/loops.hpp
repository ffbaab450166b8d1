// The loops of one step, whatever numbers its tables hold.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "counter/tables/native/program.hpp"

namespace bpe {

// In the left operand, the right one and the result.
using Offsets = std::array<std::uint64_t, 3>;

struct Axis {
  std::uint64_t size;
  Offsets strides;
  std::uint64_t value = 0;
};

// Goes to the next values of the axes. False, and back at the first, after the last.
inline bool turn_axes(std::span<Axis> axes, Offsets& offsets) {
  for (Axis& axis : axes) {
    const bool wraps = ++axis.value == axis.size;
    const std::uint64_t times = wraps ? 1 - axis.size : 1;
    for (std::size_t table = 0; table < 3; ++table) offsets[table] += times * axis.strides[table];
    if (!wraps) return true;
    axis.value = 0;
  }
  return false;
}

// The result is made in blocks of neighbouring entries, and each block in rounds of a few terms.
class Loops {
 public:
  // Where a term's entries for a block begin, in each operand.
  using Term = std::array<std::uint64_t, 2>;

  // Each entry of a table is so many `lanes` wide.
  Loops(const Program& program, std::uint64_t lanes)
      : program_(program), lanes_(lanes), strides_(program.tree.model().sizes.size()) {}

  void set(const Step& step) {
    const std::array tables{&program_.steps[step.left], &program_.steps[step.right], &step};
    for (std::size_t table = 0; table < 3; ++table) {
      first_[table] = lanes_ * tables[table]->place;
      std::uint64_t stride = lanes_;
      for (const Node node : tables[table]->scope) {
        strides_[node][table] = stride;
        stride *= size_of_node(node);
      }
    }
    for (std::size_t side = 0; side < 2; ++side) {
      within_[side].assign(1, 0);
      spread(within_[side], all_below(lanes_), 1);
      terms_[side].assign(1, 0);
    }
    blocks_.clear();
    for (const Node node : step.scope) {
      take(node, blocks_.empty() && block_size() < kLeastBlock, within_, blocks_);
    }
    // The larger operand is read once, if the axes that it lacks turn fastest.
    const std::size_t larger = tables[0]->entries >= tables[1]->entries ? 0 : 1;
    if (blocks_.size() > 1) {
      std::ranges::stable_partition(blocks_, [&](const Axis& a) { return a.strides[larger] == 0; });
    }
    rounds_.clear();
    for (const Node node : step.summed) {
      const bool fits = terms_[0].size() == 1 || terms_[0].size() * size_of_node(node) <= kFewTerms;
      take(node, fits, terms_, rounds_);
    }
    find_sharing_blocks();
    for (const Step* table : tables) {
      for (const Node node : table->scope) strides_[node] = {};
    }
  }

  std::size_t block_size() const { return within_[0].size(); }
  // For each entry of a block, its offset in an operand from that of the first.
  const std::vector<std::uint32_t>& within(std::size_t side) const { return within_[side]; }
  std::size_t terms_per_round() const { return terms_[0].size(); }

  // Calls `add(terms, offset, is_first)`, which adds the terms to the block at that offset, or sets
  // it. A term is left out if `is_zero(offset, side)` for an operand.
  template <class IsZero, class Add>
  void run(IsZero is_zero, Add add) {
    const std::size_t shorter = within_[0].back() <= within_[1].back() ? 0 : 1;
    Offsets at = first_;
    do {
      bool is_first = true;
      do {
        do {
          live_.clear();
          for (std::size_t index = 0; index < terms_per_round(); ++index) {
            const Term term{at[0] + terms_[0][index], at[1] + terms_[1][index]};
            if (is_zero(term[shorter], shorter)) continue;
            if (!is_zero(term[1 - shorter], 1 - shorter)) live_.push_back(term);
          }
          if (is_first || !live_.empty()) add(std::span<const Term>(live_), at[2], is_first);
        } while (turn_axes(sharing_, at));
        is_first = false;
      } while (turn_axes(rounds_, at));
    } while (turn_axes(blocks_, at));
  }

 private:
  static constexpr std::size_t kLeastBlock = 256, kFewTerms = 8, kSharingBlocks = 32;

  std::uint32_t size_of_node(Node node) const { return program_.tree.model().sizes[node]; }

  // Blocks that read the same long stretches take each round together, while those are in the
  // cache.
  void find_sharing_blocks() {
    sharing_.clear();
    if (rounds_.empty()) return;
    const std::size_t longer = within_[0].back() >= within_[1].back() ? 0 : 1;
    std::uint64_t blocks = 1;
    for (auto axis = blocks_.begin(); axis != blocks_.end() && blocks < kSharingBlocks;) {
      if (axis->strides[longer] != 0) {
        ++axis;
        continue;
      }
      blocks *= sharing_.emplace_back(*axis).size;
      axis = blocks_.erase(axis);
    }
  }

  // Into the lists of offsets, or else as an axis to turn.
  template <class Lists>
  void take(Node node, bool is_listed, Lists& lists, std::vector<Axis>& axes) {
    if (!is_listed) return axes.push_back({size_of_node(node), strides_[node]});
    for (std::size_t side = 0; side < 2; ++side) {
      spread(lists[side], all_below(size_of_node(node)), strides_[node][side]);
    }
  }

  const Program& program_;
  std::uint64_t lanes_;
  std::vector<Offsets> strides_;
  Offsets first_{};
  std::array<std::vector<std::uint32_t>, 2> within_;
  std::array<std::vector<std::uint64_t>, 2> terms_;
  std::vector<Axis> blocks_, rounds_, sharing_;
  std::vector<Term> live_;
};

}  // namespace bpe
