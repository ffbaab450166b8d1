// The one shape of samples and best models: a walk from the count down to a single model.
//
// A method has summed up the models, or with `takes_largest` has taken the heaviest in place of
// each sum. In the top-down pass it offers the terms of each sum to a picker. One picker draws by
// their weights, and another takes the heaviest and notes what it has passed by.
#pragma once

#include <gmpxx.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/literal.hpp"
#include "counter/native/wide.hpp"

namespace bpe {

class Picker {
 public:
  // The fraction by which a weight that is offered may be off.
  static constexpr double kMostError = 0x1p-64;

  virtual ~Picker() = default;

  // One of the terms, never of weight 0. `exact()` gives numbers in the same proportions without
  // rounding. It may be slow, as it is called about once in 2^47 picks.
  template <class Exact>
  std::size_t pick(std::span<const Wide> weights, Exact exact) {
    const std::optional<std::size_t> picked = pick_roughly(weights);
    return picked ? *picked : settle(exact());
  }

 private:
  virtual std::optional<std::size_t> pick_roughly(std::span<const Wide> weights) = 0;
  virtual std::size_t settle(const std::vector<mpq_class>& weights) = 0;
};

class Descent {
 public:
  virtual ~Descent() = default;

  virtual Var num_vars() const = 0;
  // Whether some model weighs more than 0. If not, there is no top-down pass.
  virtual bool has_weight() const = 0;
  // Sets each counted variable to 0 or 1. The same picks lead to the same offers.
  virtual void descend(Picker& picker, std::span<std::uint8_t> row, Effort& effort) = 0;
};

inline void join(Wide& total, const Wide& term, bool takes_largest) {
  total = takes_largest ? std::max(total, term) : total + term;
}

}  // namespace bpe
