#include "preproc/native/oracle/cover.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace bpe {
namespace {

constexpr unsigned kWordBits = 64;
// Of a gain. Below it, ties are broken at random: in a fixed order, free variables take far more.
constexpr std::uint32_t kUnit = 64;

std::uint64_t bit_of(Lit lit) { return std::uint64_t{1} << (lit.code() % kWordBits); }
std::size_t word_of(Lit lit) { return lit.code() / kWordBits; }

template <class Visit>
void each_literal(std::span<const std::uint64_t> row, std::span<const std::uint64_t> mask,
                  Visit visit) {
  for (std::uint32_t word = 0; word < row.size(); ++word) {
    for (std::uint64_t rest = row[word] & mask[word]; rest != 0; rest &= rest - 1) {
      visit(Lit::from_code((word * kWordBits) + std::countr_zero(rest)));
    }
  }
}

}  // namespace

std::size_t Cover::row_of(const Stem& stem) {
  if (stem.size < 2) return stem.size == 0 ? 0 : stem.literals[0].code();
  const auto [low, high] = std::minmax(stem.literals[0], stem.literals[1]);
  return (std::size_t{high.code()} * (high.code() - 1) / 2) + low.code();
}

template <class Visit>
void Cover::each_stem(Literals literals, Visit visit) {
  if (strength_ == 1) visit(Stem{});
  for (std::size_t last = 0; strength_ > 1 && last < literals.size(); ++last) {
    if (strength_ == 2) visit(Stem{{literals[last]}, 1});
    for (std::size_t first = 0; strength_ == 3 && first < last; ++first) {
      visit(Stem{{literals[first], literals[last]}, 2});
    }
    effort_.spend(strength_ == 2 ? words_ : words_ * last);
    effort_.poll_if_due();
  }
}

Cover::Cover(const ClauseList& clauses, Var columns, unsigned strength, std::vector<bool> guess,
             std::uint32_t seed, Effort effort)
    : effort_(std::move(effort)),
      oracle_(clauses, {std::move(guess), Effort::kUnlimited}, effort_),
      strength_(strength),
      words_(((2 * std::size_t{columns}) + kWordBits - 1) / kWordBits),
      by_literal_(2 * std::size_t{columns}),
      open_(words_),
      gains_(by_literal_.size()),
      ties_(seed) {
  const std::size_t total = by_literal_.size();
  by_row_.resize(std::array{std::size_t{1}, total, total * (total - 1) / 2}[strength - 1]);
  bits_.resize(by_row_.size() * words_);
  for (std::uint32_t code = 0; code < total; ++code) {
    const Lit lit = Lit::from_code(code);
    if (propagator_.is_false(lit)) continue;
    literals_.push_back(lit);
    open_[word_of(lit)] |= bit_of(lit);
  }
  each_stem(literals_, [&](const Stem& stem) {
    if (stem.size == 2 && stem.literals[0] == ~stem.literals[1]) return;
    const std::span<Word> row = bits(stem);
    std::ranges::copy(open_, row.begin());
    for (const Lit lit : stem.all()) row[word_of(lit)] &= ~(bit_of(lit) | bit_of(~lit));
    for (const Word word : row) by_row_[row_of(stem)] += std::popcount(word);
    for (const Lit lit : stem.all()) by_literal_[lit.code()] += by_row_[row_of(stem)];
    missing_ += by_row_[row_of(stem)];
  });
  each_stem(literals_, [&](const Stem& stem) { strike_by_propagation(stem); });
}

void Cover::take_off(const Stem& stem, std::uint32_t count) {
  by_row_[row_of(stem)] -= count;
  missing_ -= count;
  for (const Lit lit : stem.all()) by_literal_[lit.code()] -= count;
}

void Cover::strike(const Stem& stem, Lit last) {
  if ((bits(stem)[word_of(last)] & bit_of(last)) == 0) return;
  for (unsigned place = 0; place <= stem.size; ++place) {
    Stem other = stem;
    const Lit own = place < stem.size ? std::exchange(other.literals[place], last) : last;
    bits(other)[word_of(own)] &= ~bit_of(own);
    take_off(other, 1);
  }
  effort_.spend(10);
}

void Cover::strike_by_propagation(const Stem& stem) {
  if (by_row_[row_of(stem)] == 0) return;
  const bool may_hold = std::ranges::all_of(stem.all(), [&](Lit lit) {
    if (propagator_.assigned(lit.var())) return propagator_.is_true(lit);
    propagator_.decide(lit);
    return propagator_.propagate() == kNoClause;
  });
  if (may_hold) {
    for (const Lit lit : propagator_.trail_above(0)) {
      if (lit.code() < gains_.size()) strike(stem, ~lit);
    }
  } else {
    for (const Lit lit : literals_) strike(stem, lit);
  }
  propagator_.backtrack(0);
}

// The oracle's model always extends the trail.
bool Cover::extend(Lit lit) {
  effort_.spend(gains_.size() / 8);
  effort_.poll_if_due();
  if (propagator_.assigned(lit.var())) return propagator_.is_true(lit);
  if (!oracle_.holds(lit) && oracle_.solve(std::array{lit}) != Answer::kSatisfiable) return false;
  propagator_.decide(lit);
  propagator_.propagate();
  return true;
}

void Cover::note_choices() {
  const std::size_t first = chosen_.size();
  for (; noted_ < propagator_.trail().size(); ++noted_) {
    const Lit lit = propagator_.trail()[noted_];
    if (lit.code() >= gains_.size()) continue;
    chosen_.push_back(lit);
    open_[word_of(lit)] &= ~(bit_of(lit) | bit_of(~lit));
    gains_[lit.code()] = gains_[(~lit).code()] = 0;
  }
  const auto count = [&](const Stem& stem) {
    if (by_row_[row_of(stem)] == 0) return;
    each_literal(bits(stem), open_, [&](Lit lit) { gains_[lit.code()] += kUnit; });
  };
  for (std::size_t last = first; last < chosen_.size(); ++last) {
    if (strength_ == 2) count({{chosen_[last]}, 1});
    for (std::size_t other = 0; strength_ == 3 && other < last; ++other) {
      count({{chosen_[other], chosen_[last]}, 2});
    }
    effort_.spend(strength_ == 2 ? words_ : words_ * last);
    effort_.poll_if_due();
  }
}

// Those that most combinations wait for come first.
std::vector<Lit> Cover::partners(const Stem& stem, bool only_open) {
  std::vector<Lit> found;
  each_literal(bits(stem), only_open ? open_ : bits(stem), [&](Lit lit) { found.push_back(lit); });
  std::ranges::stable_sort(found, std::greater(), [&](Lit lit) { return by_literal_[lit.code()]; });
  return found;
}

// Puts a missing combination on the trail. Those that it tries in vain are invalid.
bool Cover::start() {
  std::vector<Stem> stems;
  each_stem(literals_, [&](const Stem& stem) {
    if (by_row_[row_of(stem)] != 0) stems.push_back(stem);
  });
  const auto size = [&](const Stem& stem) { return by_row_[row_of(stem)]; };
  std::ranges::stable_sort(stems, std::greater(), size);
  for (const Stem& stem : stems) {
    const bool holds = std::ranges::all_of(stem.all(), [&](Lit lit) { return extend(lit); });
    for (const Lit lit : partners(stem, false)) {
      if (holds && extend(lit)) return true;
      strike(stem, lit);
    }
    propagator_.backtrack(0);
  }
  return false;
}

void Cover::take_best_literals() {
  for (note_choices();; note_choices()) {
    std::uint32_t most = 0;
    for (const std::uint32_t gain : gains_) most = std::max(most, gain);
    if (most < kUnit) return;
    const Lit best = Lit::from_code(std::ranges::find(gains_, most) - gains_.begin());
    if (!extend(best)) extend(~best);
  }
}

// Once no single literal completes one, those that need several.
void Cover::take_open_combinations() {
  std::vector<Lit> open;
  each_literal(open_, open_, [&](Lit lit) { open.push_back(lit); });
  std::erase_if(open, [&](Lit lit) { return strength_ > 1 && by_literal_[lit.code()] == 0; });
  std::ranges::stable_sort(open, std::greater(), [&](Lit lit) { return by_literal_[lit.code()]; });
  if (strength_ == 3) open.insert(open.end(), chosen_.begin(), chosen_.end());
  each_stem(open, [&](const Stem& stem) {
    const auto is_false = [&](Lit lit) { return propagator_.is_false(lit); };
    if (by_row_[row_of(stem)] == 0 || std::ranges::any_of(stem.all(), is_false)) return;
    const std::vector<Lit> lasts = partners(stem, true);
    if (lasts.empty()) return;
    const std::uint32_t level = propagator_.level();
    const auto fits = [&](Lit lit) { return extend(lit); };
    if (std::ranges::all_of(stem.all(), fits) && std::ranges::any_of(lasts, fits)) {
      take_best_literals();
    } else {
      propagator_.backtrack(level);
    }
  });
}

std::optional<std::vector<std::uint8_t>> Cover::next() {
  if (!start()) return std::nullopt;
  chosen_.clear();
  noted_ = 0;
  for (const Lit lit : literals_) {
    open_[word_of(lit)] |= bit_of(lit);
    gains_[lit.code()] = ties_() % kUnit;
  }
  take_best_literals();
  take_open_combinations();
  propagator_.backtrack(0);

  std::vector<std::uint8_t> values;
  std::vector<Word> held(words_);
  chosen_.clear();
  for (Var var = 0; var < gains_.size() / 2; ++var) {
    const Lit lit = chosen_.emplace_back(var, oracle_.holds(Lit(var, true)));
    values.push_back(lit.negative() ? 0 : 1);
    held[word_of(lit)] |= bit_of(lit);
  }
  each_stem(chosen_, [&](const Stem& stem) {
    if (by_row_[row_of(stem)] == 0) return;
    const std::span<Word> row = bits(stem);
    std::uint32_t count = 0;
    for (std::size_t word = 0; word < words_; ++word) {
      if ((row[word] & held[word]) != 0) count += std::popcount(row[word] & held[word]);
      row[word] &= ~held[word];
    }
    take_off(stem, count);
    covered_ += count;
  });
  return values;
}

}  // namespace bpe
