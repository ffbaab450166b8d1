// The stack machine that runs a program, whatever numbers its tables hold.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/tables/native/loops.hpp"
#include "counter/tables/native/program.hpp"

namespace bpe {

// For each node its value in a slice, or `kNone`.
inline std::vector<std::uint32_t> sliced_values(const Program& program, std::uint64_t slice) {
  const std::vector<std::uint32_t>& sizes = program.tree.model().sizes;
  std::vector<std::uint32_t> values(sizes.size(), kNone);
  for (const Node node : program.tree.sliced()) {
    values[node] = slice % sizes[node];
    slice /= sizes[node];
  }
  return values;
}

class SliceCells {
 public:
  SliceCells(const Program& program, std::uint64_t slice)
      : sizes_(program.tree.model().sizes),
        fixed_(sliced_values(program, slice)),
        strides_(sizes_.size()) {}

  bool is_outside(const Side& side) const {
    return fixed_[side.node] != kNone && (side.values & only(fixed_[side.node])) == 0;
  }

  // For each entry of a factor's table, its cell. They last until the next call.
  std::span<const std::uint64_t> of(const FactorTable& factor, const Step& step) {
    cells_.assign(1, 0);
    std::uint64_t stride = 1;
    for (const Node node : factor.scope) {
      strides_[node] = stride;
      if (fixed_[node] != kNone) cells_[0] += fixed_[node] * stride;
      stride *= sizes_[node];
    }
    for (const Node node : step.scope) spread(cells_, all_below(sizes_[node]), strides_[node]);
    return cells_;
  }

 private:
  const std::vector<std::uint32_t>& sizes_;
  std::vector<std::uint32_t> fixed_;
  std::vector<std::uint64_t> strides_, cells_;
};

// `Tables` has room for the entries of the program, and these:
//   choose(factor)           the codes that follow are that factor's, or with `kNone` only 0 and 1
//   put(place, code)         sets an entry
//   set_ones(first, end, keeps_zeros)
//   multiply(loops, effort)
template <class Tables>
class Machine {
 public:
  Machine(const Program& program, std::uint64_t slice, Tables& tables, Effort& effort)
      : program_(program),
        model_(program.tree.model()),
        tables_(tables),
        effort_(effort),
        slice_(program, slice) {}

  void run(Loops& loops, bool is_all_boolean = false) {
    for (const Step& step : program_.steps) {
      effort_.spend(20);
      effort_.poll_if_due();
      if (!step.has_operands()) {
        fill(step);
        continue;
      }
      loops.set(step);
      tables_.multiply(loops, effort_);
      if (step.terms > 1 && (step.is_boolean || is_all_boolean)) set_ones(step, true);
    }
  }

 private:
  // With a poll after each.
  template <class Visit>
  void for_each_stretch(const Step& step, Visit visit) {
    constexpr std::uint64_t kStretch = 1U << 16U;
    for (std::uint64_t done = 0; done < step.entries; done += kStretch) {
      const std::uint64_t length = std::min(kStretch, step.entries - done);
      visit(step.place + done, step.place + done + length);
      effort_.spend(length / 4);
      effort_.poll_if_due();
    }
  }

  void set_ones(const Step& step, bool keeps_zeros) {
    for_each_stretch(step,
                     [&](auto first, auto end) { tables_.set_ones(first, end, keeps_zeros); });
  }

  void fill(const Step& step) {
    const Tree::Leaf* leaf = step.leaf == kNone ? nullptr : &program_.tree.leaf(step.leaf);
    tables_.choose(leaf != nullptr ? leaf->factor : kNone);
    if (leaf != nullptr && leaf->factor != kNone) return copy(model_.factors[leaf->factor], step);
    set_ones(step, false);
    if (leaf == nullptr) return;
    for (const std::uint32_t index : leaf->wide_clauses) forbid(model_.wide_clauses[index], step);
  }

  void copy(const FactorTable& factor, const Step& step) {
    const std::span<const std::uint64_t> cells = slice_.of(factor, step);
    for_each_stretch(step, [&](std::uint64_t place, std::uint64_t end) {
      for (; place < end; ++place) tables_.put(place, factor.codes[cells[place - step.place]]);
    });
  }

  void forbid(const Box& box, const Step& step) {
    if (std::ranges::any_of(box, [&](const Side& side) { return slice_.is_outside(side); })) return;
    // The cells are all sums of one from each list, so that neither is long.
    cells_.assign(1, step.place);
    more_cells_.assign(1, 0);
    std::uint64_t stride = 1;
    for (const Node node : step.scope) {
      const auto side = std::ranges::find(box, node, &Side::node);
      const Values values = side == box.end() ? all_below(model_.sizes[node]) : side->values;
      spread(cells_.size() < 4096 ? cells_ : more_cells_, values, stride);
      stride *= model_.sizes[node];
    }
    for (const std::uint64_t shift : more_cells_) {
      for (const std::uint64_t cell : cells_) tables_.put(cell + shift, FactorTable::kForbidden);
      effort_.spend(step.scope.size() + cells_.size());
      effort_.poll_if_due();
    }
  }

  const Program& program_;
  const Model& model_;
  Tables& tables_;
  Effort& effort_;
  SliceCells slice_;
  std::vector<std::uint64_t> cells_, more_cells_;
};

}  // namespace bpe
