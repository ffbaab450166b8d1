#include "counter/dnnf/native/sampler.hpp"

#include <algorithm>
#include <utility>

#include "counter/dnnf/native/queries.hpp"

namespace bpe {
namespace {

// The standard fixes both of these, so a seed gives the same numbers everywhere.
std::mt19937 seeded_generator(std::span<const std::uint32_t> seed) {
  std::seed_seq sequence(seed.begin(), seed.end());
  return std::mt19937(sequence);
}

}  // namespace

Sampler::Sampler(const Dnnf& dnnf, Weights weights, Var num_vars,
                 std::span<const std::uint32_t> seed, unsigned digit_bits, Effort& effort)
    : dnnf_(dnnf),
      weights_(std::move(weights)),
      num_vars_(num_vars),
      digit_bits_(digit_bits),
      values_(evaluate(dnnf, weights_, effort)),
      branch_digits_(dnnf.num_branches()),
      has_weight_(values_.back() != 0),
      generator_(seeded_generator(seed)) {
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    Odds odds{0, values_[node]};
    for (std::size_t which = 0; which + 1 < dnnf.num_branches(node); ++which) {
      odds.whole -= odds.part;
      odds.part = branch_weight(node, which);
      branch_digits_[dnnf.first_branch(node) + which] = first_digit(odds);
    }
    effort.spend(100 + (10 * mpz_size(odds.whole.get_mpz_t())));
    effort.poll_if_due();
  }
  for (Var var = 0; var < num_vars; ++var) {
    const Odds odds = odds_of_true(var);
    true_digits_.push_back(first_digit(odds));
    has_weight_ = has_weight_ && (var < dnnf.num_vars() || odds.whole != 0);
  }
}

mpz_class Sampler::branch_weight(Factor node, std::size_t which) const {
  mpz_class product = 1;
  for (const Factor factor : dnnf_.branch(node, which)) {
    if (values_[factor] != 1) product *= values_[factor];
  }
  return product;
}

Sampler::Odds Sampler::odds_of_branch(Factor node, std::size_t which) const {
  Odds odds{branch_weight(node, which), values_[node]};
  for (std::size_t earlier = 0; earlier < which; ++earlier) {
    odds.whole -= branch_weight(node, earlier);
  }
  return odds;
}

Sampler::Odds Sampler::odds_of_true(Var var) const {
  Odds odds{1, 1};
  weights_.multiply_by_literal(odds.part, Lit(var, false));
  weights_.multiply_by_free(odds.whole, var);
  return odds;
}

// The fraction 1 is written with the largest digit throughout.
std::uint32_t Sampler::first_digit(const Odds& odds) const {
  if (odds.whole == 0) return 0;
  const mpz_class digit = (odds.part << digit_bits_) / odds.whole;
  return static_cast<std::uint32_t>(std::min(digit.get_ui(), (1UL << digit_bits_) - 1));
}

std::uint32_t Sampler::random_digit() {
  return static_cast<std::uint32_t>(generator_() >> (kDigitBits - digit_bits_));
}

bool Sampler::settle_tie(Odds odds) {
  for (std::uint32_t digit = first_digit(odds);;) {
    odds.part = (odds.part << digit_bits_) - (odds.whole * digit);
    digit = first_digit(odds);
    if (const std::uint32_t random = random_digit(); random != digit) return random < digit;
  }
}

template <class Exact>
bool Sampler::happens(std::uint32_t digit, Exact exact) {
  const std::uint32_t random = random_digit();
  return random == digit ? settle_tie(exact()) : random < digit;
}

bool Sampler::draw_free(Var var) {
  return happens(true_digits_[var], [&] { return odds_of_true(var); });
}

Factors Sampler::draw_branch(Factor node) {
  std::size_t which = 0;
  while (which + 1 < dnnf_.num_branches(node) &&
         !happens(branch_digits_[dnnf_.first_branch(node) + which],
                  [&] { return odds_of_branch(node, which); })) {
    ++which;
  }
  return dnnf_.branch(node, which);
}

std::vector<std::uint8_t> Sampler::draw(std::size_t models, Effort& effort) {
  std::vector<std::uint8_t> rows(models * num_vars_);
  std::vector<Factor> pending;
  for (std::size_t model = 0; model < models && has_weight_; ++model) {
    const std::span<std::uint8_t> row = std::span(rows).subspan(model * num_vars_, num_vars_);
    for (pending.assign(1, dnnf_.root()); !pending.empty();) {
      const Factors branch = draw_branch(pending.back());
      pending.pop_back();
      for (const Factor factor : branch) {
        if (dnnf_.is_node(factor)) {
          pending.push_back(factor);
        } else if (dnnf_.is_literal(factor)) {
          row[Lit::from_code(factor).var()] = Lit::from_code(factor).negative() ? 0 : 1;
        } else {
          row[factor - dnnf_.free(0)] = draw_free(factor - dnnf_.free(0)) ? 1 : 0;
        }
      }
      effort.spend(4 + branch.size());
      effort.poll_if_due();
    }
    for (Var var = dnnf_.num_vars(); var < num_vars_; ++var) row[var] = draw_free(var) ? 1 : 0;
  }
  return rows;
}

}  // namespace bpe
