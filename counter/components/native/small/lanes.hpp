// The projection of a part on its last support variables, as a truth table in vector registers.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <span>

#include "bpe_core/native/effort.hpp"
#include "counter/components/native/small/formula.hpp"

namespace bpe::small {

inline constexpr unsigned kLaneBits = 9;
using LaneWords = std::array<Word, (1U << kLaneBits) / 64>;

inline Word count_rows(const LaneWords& rows) {
  Word total = 0;
  for (const Word word : rows) total += size(word);
  return total;
}

// One bit, or lane, for each assignment to nine variables: bit i of its number is variable i.
template <class Isa>
struct Lanes {
  using Vector = typename Isa::Vector;
  static constexpr std::size_t kVectors = sizeof(LaneWords) / sizeof(Vector);
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a template's argument loses its vector width.
  alignas(64) Vector vectors[kVectors];

  static Lanes of(const LaneWords& words) {
    Lanes result;
    for (std::size_t at = 0; at < kVectors; ++at)
      std::memcpy(&result.vectors[at], &words[at * words.size() / kVectors], sizeof(Vector));
    return result;
  }
  LaneWords words() const { return std::bit_cast<LaneWords>(vectors); }
  Lanes operator&(const Lanes& other) const {
    Lanes result;
    for (std::size_t at = 0; at < kVectors; ++at)
      result.vectors[at] = vectors[at] & other.vectors[at];
    return result;
  }
  Lanes operator|(const Lanes& other) const {
    Lanes result;
    for (std::size_t at = 0; at < kVectors; ++at)
      result.vectors[at] = vectors[at] | other.vectors[at];
    return result;
  }
  Lanes operator-(const Lanes& other) const {
    Lanes result;
    for (std::size_t at = 0; at < kVectors; ++at)
      result.vectors[at] = vectors[at] & ~other.vectors[at];
    return result;
  }
  bool any() const {
    Vector all = vectors[0];
    for (std::size_t at = 1; at < kVectors; ++at) all |= vectors[at];
    Word word = 0;
    for (std::size_t at = 0; at < sizeof(Vector) / sizeof(Word); ++at) word |= all[at];
    return word != 0;
  }
};

template <class Holds>
constexpr LaneWords lanes_where(Holds holds) {
  LaneWords words{};
  for (unsigned lane = 0; lane < 64 * words.size(); ++lane)
    words[lane / 64] |= Word{holds(lane)} << lane % 64;
  return words;
}

// The lanes in which each literal holds, by variable and sign. The last entry is for all others.
alignas(64) inline constexpr auto kLiteralLanes = [] {
  std::array<std::array<LaneWords, 2>, kLaneBits + 1> all{};
  for (unsigned var = 0; var < kLaneBits; ++var) {
    for (const unsigned negative : {0U, 1U})
      all[var][negative] =
          lanes_where([&](unsigned lane) { return (lane >> var & 1U) != negative; });
  }
  return all;
}();
// The lanes that so many variables need.
alignas(64) inline constexpr auto kFirstLanes = [] {
  std::array<LaneWords, kLaneBits + 1> all{};
  for (unsigned bits = 0; bits <= kLaneBits; ++bits)
    all[bits] = lanes_where([&](unsigned lane) { return lane >> bits == 0; });
  return all;
}();

// Decides, for all assignments to at most nine support variables at once, whether they extend to a
// model. Each lane propagates on its own, and all share their decisions.
template <class Isa, std::size_t W>
class LaneSearch {
 public:
  LaneSearch(const Formula<W>& formula, Word support, Effort& effort, std::uint64_t last_tick)
      : formula_(formula), support_(support), effort_(effort), last_tick_(last_tick) {}

  // The lanes that have a model, unless the last tick has passed.
  LaneWords solve(const Part<W>& part) {
    State state;
    state.part = part;
    state.shortened = {};
    unsigned next = 0;
    for_each(part.variables, [&](unsigned var) {
      const unsigned place = (support_ & bit(var)) != 0 ? next++ : kLaneBits;
      state.values[var] = {Lanes<Isa>::of(kLiteralLanes[place][0]),
                           Lanes<Isa>::of(kLiteralLanes[place][1])};
      if (place < kLaneBits) state.shortened = state.shortened | formula_.holding(var);
    });
    state.alive = Lanes<Isa>::of(kFirstLanes[next]);
    search(state);
    return found_.words();
  }

 private:
  struct State {
    // By variable and sign: the lanes in which that literal is true.
    std::array<std::array<Lanes<Isa>, 2>, kMaxVariables> values;
    Lanes<Isa> alive;
    Part<W> part;  // what is still open in some lane
    ClauseSet<W> shortened;

    Lanes<Isa> unassigned(unsigned var) const { return alive - (values[var][0] | values[var][1]); }
  };
  // By variable and sign: occurrences in open clauses, short ones counted more.
  using Scores = std::array<std::array<std::uint16_t, 2>, kMaxVariables>;

  void assign(State& state, unsigned var, bool negative, const Lanes<Isa>& lanes) const {
    state.values[var][negative] = state.values[var][negative] | lanes;
    if (lanes.any()) state.shortened = state.shortened | formula_.holding(var, !negative);
  }

  // Drops the lanes that meet a conflict.
  void propagate(State& state) {
    while ((state.shortened = state.shortened & state.part.clauses).any()) {
      const Clause& clause = formula_[state.shortened.pop()];
      const Word variables = clause.variables & state.part.variables;
      Lanes<Isa> one{};  // has a literal that is not false
      Lanes<Isa> two{};
      Lanes<Isa> satisfied{};
      for_each(variables, [&](unsigned var) {
        const bool negative = (clause.negative & bit(var)) != 0;
        const Lanes<Isa> possible = state.alive - state.values[var][!negative];
        two = two | (one & possible);
        one = one | possible;
        satisfied = satisfied | state.values[var][negative];
      });
      effort_.spend(6);
      state.alive = one;
      const Lanes<Isa> unit = one - (two | satisfied);
      if (!unit.any()) continue;
      for_each(variables & ~support_, [&](unsigned var) {
        const bool negative = (clause.negative & bit(var)) != 0;
        assign(state, var, negative, unit - state.values[var][!negative]);
      });
    }
  }

  // Takes the lanes that have a model, and drops the clauses that hold in all the others.
  void survey(State& state, Scores& scores) {
    effort_.spend(20 + (3 * state.part.clauses.size()));
    Lanes<Isa> unfinished{};
    Part<W> left{};
    state.part.clauses.for_each([&](unsigned index) {
      const Clause& clause = formula_[index];
      const Word variables = clause.variables & state.part.variables;
      Lanes<Isa> open = state.alive;
      for_each(variables,
               [&](unsigned var) { open = open - state.values[var][clause.negative >> var & 1U]; });
      if (!open.any()) return;
      unfinished = unfinished | open;
      left.clauses.add(index);
      left.variables |= variables;
      const unsigned weight = size(variables & ~support_) == 2 ? 3 : 1;
      for_each(variables & ~support_,
               [&](unsigned var) { scores[var][clause.negative >> var & 1U] += weight; });
    });
    found_ = found_ | (state.alive - unfinished);
    state.alive = unfinished;
    state.part = left;
  }

  // Assigns the pure literals. Returns the variable to decide, or `kMaxVariables` for none.
  unsigned choose(State& state, const Scores& scores) const {
    unsigned choice = kMaxVariables;
    Word best = 0;
    for_each(state.part.variables & ~support_, [&](unsigned var) {
      const Lanes<Isa> open = state.unassigned(var);
      if (!open.any()) return;
      const Word score = Word{scores[var][0]} * scores[var][1] * count_rows(open.words());
      if (score == 0) assign(state, var, scores[var][0] == 0, open);
      if (score > best) choice = var;
      best = std::max(best, score);
    });
    return choice;
  }

  // NOLINTBEGIN(misc-no-recursion): each level assigns one of at most 64 variables.
  void search(State& state) {
    while (state.alive.any() && effort_.spent() <= last_tick_) {
      propagate(state);
      if (!state.alive.any()) return;
      Scores scores{};
      survey(state, scores);
      const unsigned var = choose(state, scores);
      if (var == kMaxVariables) continue;
      const bool negative = scores[var][1] > scores[var][0];
      const Lanes<Isa> open = state.unassigned(var);
      Isa::call([&] {
        State copy;
        for_each(state.part.variables,
                 [&](unsigned other) { copy.values[other] = state.values[other]; });
        copy.alive = state.alive;
        copy.part = state.part;
        copy.shortened = {};
        assign(copy, var, negative, open);
        search(copy);
      });
      // The lanes in which the variable had a value have been searched to their end.
      state.alive = open - found_;
      assign(state, var, !negative, state.alive);
    }
  }
  // NOLINTEND(misc-no-recursion)

  Lanes<Isa> found_{};
  const Formula<W>& formula_;
  Word support_;
  Effort& effort_;
  std::uint64_t last_tick_;
};

// The weight of the lanes from `start` on that the variables span. False if there are none.
template <class Factors, class Number>
// NOLINTNEXTLINE(misc-no-recursion): nine levels.
[[gnu::noinline]] bool weigh_rows(const LaneWords& words, unsigned start,
                                  std::span<const Var> variables, const Factors& weights,
                                  Number& total, Number* spare) {
  const auto slice = [&](unsigned from, std::size_t bits) {
    return words[from / 64] >> from % 64 & kFirstLanes[bits][0];
  };
  if (variables.size() <= 6 && slice(start, variables.size()) == 0) {
    total = 0;
    return false;
  }
  if (variables.empty()) {
    total = 1;
    return true;
  }
  const std::span<const Var> rest = variables.first(variables.size() - 1);
  const unsigned middle = start + (1U << rest.size());
  const bool low = weigh_rows(words, start, rest, weights, total, spare);
  if (rest.size() <= 6 && slice(start, rest.size()) == slice(middle, rest.size())) {
    weights.multiply_by_free(total, variables.back());
    return low;
  }
  weights.multiply_by_literal(total, Lit(variables.back(), true));
  if (!weigh_rows(words, middle, rest, weights, *spare, spare + 1)) return low;
  weights.multiply_by_literal(*spare, Lit(variables.back(), false));
  total += *spare;
  return true;
}

}  // namespace bpe::small
