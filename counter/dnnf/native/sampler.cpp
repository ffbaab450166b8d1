#include "counter/dnnf/native/sampler.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace bpe {
namespace {

// The standard fixes both of these, so a seed gives the same numbers everywhere.
std::mt19937_64 seeded_generator(std::span<const std::uint32_t> seed) {
  std::seed_seq sequence(seed.begin(), seed.end());
  return std::mt19937_64(sequence);
}

}  // namespace

Sampler::Sampler(Descent& descent, std::span<const std::uint32_t> seed, double margin)
    : descent_(descent),
      margin_(std::max(margin, kLeastMargin)),
      generator_(seeded_generator(seed)) {}

std::optional<std::size_t> Sampler::pick_roughly(std::span<const Wide> weights) {
  std::int64_t top = std::numeric_limits<std::int64_t>::min();
  std::size_t live = 0;
  std::size_t last = 0;
  for (std::size_t index = 0; index < weights.size(); ++index) {
    if (is_zero(weights[index])) continue;
    top = std::max(top, weights[index].exponent);
    ++live;
    last = index;
  }
  if (live == 1) return last;
  ends_.resize(weights.size() + 1);
  double sum = 0;
  double lost = 0;
  for (std::size_t index = 0; index < weights.size(); ++index) {
    const Wide& weight = weights[index];
    double rest = 0;
    if (!is_zero(weight)) exact_sum(sum, weight.high * power_of_two(weight.exponent - top), rest);
    ends_[index + 1] = sum + (lost += rest);
  }
  first_bits_ = generator_() >> (64 - kFirstBits);
  const double point = static_cast<double>(first_bits_) * 0x1p-53 * ends_.back();
  const double doubt = margin_ * ends_.back();
  const auto end = std::upper_bound(ends_.begin() + 1, ends_.end() - 1, point);
  if (point - end[-1] < doubt || *end - point < doubt) return std::nullopt;
  return end - ends_.begin() - 1;
}

std::size_t Sampler::settle(const std::vector<mpq_class>& weights) {
  mpq_class unit;
  for (const mpq_class& weight : weights) unit += weight;
  unit >>= kFirstBits;
  // The random number, times the sum, is from `point` to `point` + `unit`.
  mpq_class point = unit * mpz_class(first_bits_);
  for (std::size_t index = 0;;) {
    if (point >= weights[index]) {
      point -= weights[index++];
    } else if (point + unit <= weights[index]) {
      return index;
    } else {
      unit >>= 64;
      point += unit * mpz_class(generator_());
    }
  }
}

std::vector<std::uint8_t> Sampler::draw(std::size_t models, Effort& effort) {
  if (!descent_.has_weight()) throw std::invalid_argument("no model has weight");
  const std::size_t width = descent_.num_vars();
  std::vector<std::uint8_t> rows(models * width);
  for (std::size_t model = 0; model < models; ++model) {
    descent_.descend(*this, std::span(rows).subspan(model * width, width), effort);
  }
  return rows;
}

}  // namespace bpe
