// The top-down pass through an elimination: each variable, from the last to the first, gets its
// value from the diagram that it was summed out of.
#pragma once

#include <array>
#include <ranges>

#include "counter/diagrams/native/elimination.hpp"
#include "counter/native/descent.hpp"

namespace bpe {

class DiagramDescent final : public Descent {
 public:
  // The elimination has ended, has kept its diagrams, and outlives this.
  explicit DiagramDescent(const DiagramElimination& done) : done_(done) {}

  Var num_vars() const override { return done_.num_vars(); }
  bool has_weight() const override { return done_.count() != 0; }

  void descend(Picker& picker, std::span<std::uint8_t> row, Effort& effort) override {
    const Forest& forest = done_.forest_;
    for (const auto [var, one, other, result] : done_.operations_ | std::views::reverse) {
      if (one != other) continue;
      for (const std::uint8_t value : {0, 1}) {
        row[var] = value;
        Edge edge = done_.roots_[one];
        for (Var level = 0; (level = forest.level(edge)) != Forest::kLeaf; effort.spend(3)) {
          const auto [low, high] = forest.branches(edge, level);
          edge = row[level] != 0 ? high : low;
        }
        done_.weights_.multiply_by_literal(terms_[value] = forest.value(edge),
                                           Lit(var, value == 0));
      }
      const std::array rounded{as_number<Wide>(terms_[0]), as_number<Wide>(terms_[1])};
      row[var] = picker.pick(rounded, [&] { return std::vector<mpq_class>{terms_[0], terms_[1]}; });
      effort.spend(50);
      effort.poll_if_due();
    }
  }

 private:
  const DiagramElimination& done_;
  std::array<mpz_class, 2> terms_;
};

}  // namespace bpe
