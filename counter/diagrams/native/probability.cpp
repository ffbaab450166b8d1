#include "counter/diagrams/native/probability.hpp"

#include <vector>

namespace bpe {
namespace {

class Probabilities {
 public:
  Probabilities(Builder& built, const Weights& weights, std::optional<std::uint32_t> bits)
      : built_(built),
        forest_(built.forest()),
        weights_(weights),
        bits_(bits),
        uses_(forest_.size()),
        slots_(forest_.size()) {
    for (std::uint32_t number = 1; number < forest_.size(); ++number) {
      ++uses_[forest_.node(2 * number).low / 2];
      ++uses_[forest_.node(2 * number).high / 2];
    }
  }

  // The nodes of a module follow those of the one before.
  std::pair<mpz_class, mpz_class> of_root() {
    const Layout& layout = built_.layout();
    std::vector<Odds> of_modules(built_.circuit().size() - built_.circuit().num_variables());
    const auto of_module = [&](Var gate) -> Odds& {
      return of_modules[gate - built_.circuit().num_variables()];
    };
    std::uint32_t number = 1;
    for (const auto [gate, end_level] : layout.modules) {
      odds_.clear();
      for (Var level = first_level_; level < end_level; ++level) {
        const Var leaf = layout.leaves[level];
        odds_.push_back(built_.circuit().is_input(leaf) ? of_input(leaf)
                                                        : std::move(of_module(leaf)));
      }
      set_scale();
      for (; number < forest_.size() && forest_.level(2 * number) < end_level; ++number)
        add(number);
      Odds& own = of_module(gate);
      own.if_true = probability(built_.diagram_of(gate), scratch_);
      release(built_.diagram_of(gate) / 2);
      own.if_false = scale_ - own.if_true;
      own.sum = scale_;
      first_level_ = end_level;
    }
    return {of_module(layout.modules.back().gate).if_true, scale_};
  }

 private:
  struct Odds {
    mpz_class if_true, if_false, sum;
  };

  Odds of_input(Var var) const {
    if (weights_.empty() || built_.circuit().is_hidden(var)) return {1, 1, 2};
    return {weights_.of(Lit(var, false)), weights_.of(Lit(var, true)), weights_.sum(var)};
  }

  void set_scale() {
    scale_ = 1;
    if (bits_) {
      scale_ <<= *bits_;
    } else {
      for (const Odds& odds : odds_) {
        scale_ *= odds.sum;
        spend_on(odds);
      }
    }
    values_[0] = scale_;
  }

  const mpz_class& probability(Edge edge, mpz_class& scratch) const {
    const mpz_class& plain = values_[slots_[edge / 2]];
    return edge % 2 == 0 ? plain : scratch = scale_ - plain;
  }

  void add(std::uint32_t number) {
    const Forest::Node& node = forest_.node(2 * number);
    const Odds& odds = odds_[node.level - first_level_];
    if (free_slots_.empty()) {
      free_slots_.push_back(values_.size());
      values_.emplace_back();
    }
    slots_[number] = free_slots_.back();
    free_slots_.pop_back();
    sum_ = probability(node.high, scratch_) * odds.if_true;
    mpz_addmul(sum_.get_mpz_t(), probability(node.low, scratch_).get_mpz_t(),
               odds.if_false.get_mpz_t());
    const auto divide = bits_ ? mpz_tdiv_q : mpz_divexact;
    divide(values_[slots_[number]].get_mpz_t(), sum_.get_mpz_t(), odds.sum.get_mpz_t());
    for (const std::uint32_t child : {node.low / 2, node.high / 2}) {
      if (--uses_[child] == 0) release(child);
    }
    spend_on(odds);
  }

  void release(std::uint32_t number) {
    if (number != 0) free_slots_.push_back(slots_[number]);
  }

  void spend_on(const Odds& odds) {
    built_.effort().spend(15 + (mpz_size(scale_.get_mpz_t()) * mpz_size(odds.sum.get_mpz_t()) / 2));
    built_.effort().poll_if_due();
  }

  Builder& built_;
  const Forest& forest_;
  const Weights& weights_;
  std::optional<std::uint32_t> bits_;
  // By node: its parents that are yet to come, and the place of its value.
  std::vector<std::uint32_t> uses_, slots_;
  std::vector<mpz_class> values_{1};
  std::vector<std::uint32_t> free_slots_;

  // Of the module in hand.
  Var first_level_ = 0;
  std::vector<Odds> odds_;
  mpz_class scale_, sum_, scratch_;
};

}  // namespace

std::pair<mpz_class, mpz_class> probability(Builder& built, const Weights& weights,
                                            std::optional<std::uint32_t> bits) {
  return Probabilities(built, weights, bits).of_root();
}

}  // namespace bpe
