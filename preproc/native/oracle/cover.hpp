// Models that together hold every combination of 1, 2 or 3 literals that any model holds.
//
// Each starts from a combination that is still missing, and then takes the literal that completes
// the most others, as in AETG (Cohen and others, IEEE TSE 23, 1997). The oracle's model shows at
// each step that the choices so far can be completed. A combination that cannot even be started
// from is invalid, so no separate search for the valid ones is needed.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "preproc/native/oracle/model_oracle.hpp"

namespace bpe {

class Cover {
 public:
  // The first variables are the columns, of which there are at least `strength`. The clauses must
  // have a model, and the effort must end by an exception only.
  Cover(const ClauseList& clauses, Var columns, unsigned strength, std::vector<bool> guess,
        std::uint32_t seed, Effort effort);

  // The values of the columns in one more model; nothing if all combinations are covered.
  std::optional<std::vector<std::uint8_t>> next();
  std::uint64_t ticks() const { return effort_.spent(); }
  std::uint64_t covered() const { return covered_ / strength_; }
  // Those that are neither covered nor known to be invalid.
  std::uint64_t missing() const { return missing_ / strength_; }

 private:
  using Word = std::uint64_t;
  // All literals of a combination but one. Its row has a bit for each last one that is missing.
  struct Stem {
    std::array<Lit, 2> literals;
    unsigned size = 0;
    Literals all() const { return {literals.data(), size}; }
  };

  static std::size_t row_of(const Stem& stem);
  std::span<Word> bits(const Stem& stem) {
    return std::span(bits_).subspan(row_of(stem) * words_, words_);
  }
  template <class Visit>
  void each_stem(Literals literals, Visit visit);
  void take_off(const Stem& stem, std::uint32_t count);
  void strike(const Stem& stem, Lit last);
  void strike_by_propagation(const Stem& stem);

  bool extend(Lit lit);
  void note_choices();
  bool start();
  void take_best_literals();
  void take_open_combinations();
  std::vector<Lit> partners(const Stem& stem, bool only_open);

  Effort effort_;
  ModelOracle oracle_;
  Propagator& propagator_ = oracle_.propagator();
  unsigned strength_;
  std::vector<Lit> literals_;
  std::size_t words_;
  std::vector<Word> bits_;
  // How many combinations are missing: by row, and by literal of a stem.
  std::vector<std::uint32_t> by_row_;
  std::vector<std::uint64_t> by_literal_;
  // Each combination stands in `strength_` rows.
  std::uint64_t covered_ = 0, missing_ = 0;

  // Of the model in hand: its literals so far, those still open, and what each would complete.
  std::vector<Lit> chosen_;
  std::vector<Word> open_;
  std::vector<std::uint32_t> gains_;
  std::size_t noted_ = 0;
  std::minstd_rand ties_;
};

}  // namespace bpe
