// Draws models of a circuit, each with a probability in exact proportion to its weight.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

// A choice compares a random number in [0, 1) with an exact fraction, digit by digit. The first
// digit of each fraction is kept and nearly always decides, so no long number is touched.
class Sampler {
 public:
  static constexpr unsigned kDigitBits = 32;

  // No weight may be negative. Those past the circuit's variables are of free ones.
  // `digit_bits` is from 1 to `kDigitBits`; tests make ties frequent with it.
  Sampler(const Dnnf& dnnf, Weights weights, Var num_vars, std::span<const std::uint32_t> seed,
          unsigned digit_bits, Effort& effort);

  // Whether some model weighs more than 0. If not, there is nothing to draw.
  bool has_weight() const { return has_weight_; }
  // A row of 0 and 1 by variable for each model. Variables that the circuit lacks are 0.
  std::vector<std::uint8_t> draw(std::size_t models, Effort& effort);

 private:
  struct Odds {
    mpz_class part;
    mpz_class whole;
  };

  mpz_class branch_weight(Factor node, std::size_t which) const;
  Odds odds_of_branch(Factor node, std::size_t which) const;
  Odds odds_of_true(Var var) const;
  std::uint32_t first_digit(const Odds& odds) const;
  std::uint32_t random_digit();
  bool settle_tie(Odds odds);
  template <class Exact>
  bool happens(std::uint32_t digit, Exact exact);
  bool draw_free(Var var);
  Factors draw_branch(Factor node);

  const Dnnf& dnnf_;
  Weights weights_;
  Var num_vars_;
  unsigned digit_bits_;
  std::vector<mpz_class> values_;             // by factor
  std::vector<std::uint32_t> branch_digits_;  // of a branch's odds against the later ones
  std::vector<std::uint32_t> true_digits_;    // by variable
  bool has_weight_;
  std::mt19937 generator_;
};

}  // namespace bpe
