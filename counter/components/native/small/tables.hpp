// Bucket elimination on a narrow part of a small component, in vector registers.
//
// A table entry is a vector, with a lane for each assignment to the last few variables. Entries are
// floating-point numbers, as those multiply fastest. All are whole and none is negative, so a
// number that was rounded either meets a factor 0 or leaves the result as large as itself. A result
// below the first number that can be rounded is therefore exact, and no other is used. With odds,
// entries are pairs of doubles.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "counter/components/native/small/formula.hpp"
#include "counter/components/native/small/odds.hpp"

namespace bpe::small {

// Clauses, and an order of elimination: position 0 goes last, and hidden variables have the
// highest.
struct Order {
  struct Signs {
    Word variables;
    Word negative;
  };
  std::array<Signs, kMaxClauses> clauses;
  unsigned num_clauses;
  std::array<std::uint8_t, kMaxVariables> positions;
  unsigned size;
  unsigned num_counted;
  std::uint64_t entries;  // of all tables together
};

// By least degree. False if the tables would have more than `most` entries.
template <std::size_t W>
bool find_order(const Formula<W>& formula, const Part<W>& part, Word hidden, std::uint64_t most,
                Order& order) {
  std::array<Word, kMaxVariables> neighbours;
  // In the order of preference: counted or not, degree, variable. Absent ones come last.
  alignas(64) std::array<std::int16_t, kMaxVariables> ranks;
  constexpr std::int16_t kAbsent = std::numeric_limits<std::int16_t>::max();
  ranks.fill(kAbsent);
  Word left = part.variables;
  const auto rank = [&](unsigned var) {
    ranks[var] = static_cast<std::int16_t>((~hidden >> var & 1U) << 13U |
                                           size(neighbours[var] & left) << 6U | var);
  };
  for_each(left, [&](unsigned var) { neighbours[var] = 0; });
  order.num_clauses = 0;
  part.clauses.for_each([&](unsigned clause) {
    const Word open = formula[clause].variables & left;
    order.clauses[order.num_clauses++] = {open, formula[clause].negative};
    for_each(open, [&](unsigned var) { neighbours[var] |= open; });
  });
  for_each(left, rank);
  order.size = size(left);
  order.num_counted = size(left & ~hidden);
  order.entries = 0;
  for (unsigned position = order.size; position-- > 0;) {
    std::int16_t best = kAbsent;
    for (const std::int16_t other : ranks) best = std::min(best, other);
    const unsigned var = static_cast<unsigned>(best) % 64;
    const Word bag = neighbours[var] & left;
    order.entries += bit(std::min(size(bag), 40U));
    if (order.entries > most) return false;
    order.positions[var] = position;
    ranks[var] = kAbsent;
    left &= ~bit(var);
    for_each(bag & left, [&](unsigned other) {
      neighbours[other] |= bag;
      rank(other);
    });
  }
  return true;
}

// A buffer for tables.
struct alignas(64) Block {
  std::array<std::byte, 64> bytes;
};

template <class Isa, class Number>
class Tables {
 public:
  // By position, for the variables that have weights.
  using AllOdds = std::array<const Rounded*, kMaxVariables>;

  Tables(const Order& order, std::vector<Block>& buffer) : order_(order) {
    total_ = 1;
    // At worst a table holds no variable of the lanes, and takes a vector for each entry.
    const std::size_t blocks = 1 + (order.entries * sizeof(Entry) / sizeof(Block));
    if (buffer.size() < blocks) buffer.resize(blocks);
    next_ = reinterpret_cast<Entry*>(buffer.data());
  }

  // Nothing if the count is too large for `Number`.
  std::optional<Word> count() {
    eliminate_all(nullptr);
    return fold_lanes();
  }

  Rounded weigh(const AllOdds& odds) {
    eliminate_all(&odds);
    std::array<Rounded, kLanes> sums;
    for (unsigned lane = 0; lane < kLanes; ++lane)
      sums[lane] = {total_.high[lane], total_.low[lane]};
    for (unsigned position = std::min(order_.size, kLaneBits); position-- > 0;) {
      for (unsigned lane = 0; lane < 1U << position; ++lane) {
        Rounded& other = sums[lane + (1U << position)];
        if (odds[position] != nullptr) other *= *odds[position];
        if (position < order_.num_counted || sums[lane].high == 0) sums[lane] += other;
      }
    }
    return sums[0];
  }

 private:
  static constexpr bool kHasPairs = std::is_same_v<Number, Rounded>;
  using Real = std::conditional_t<kHasPairs, double, Number>;
  static constexpr std::size_t kBytes = sizeof(typename Isa::Vector);
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef Real Vector __attribute__((vector_size(kBytes)));
  static constexpr unsigned kLanes = kBytes / sizeof(Real);
  static constexpr unsigned kLaneBits = std::countr_zero(kLanes);
  struct alignas(kBytes) Single {
    Vector high;

    Single& operator=(Real number) {
      high = Vector{} + number;
      return *this;
    }
    void operator*=(const Single& other) { high *= other.high; }
    void operator+=(const Single& other) { high += other.high; }
  };
  using Entry = std::conditional_t<kHasPairs, Pair<Isa>, Single>;
  // A table, or else a clause: `lanes` is 1 where its lowest variables satisfy it.
  struct Item {
    Single lanes;
    Word scope;
    Word falsifying;
    const Entry* entries;
    Item* next;
  };

  // By position and sign: 1 in the lanes in which the literal is false.
  alignas(64) static constexpr auto kFalse = [] {
    std::array<std::array<std::array<Real, kLanes>, 2>, kMaxVariables> all{};
    for (unsigned position = 0; position < kMaxVariables; ++position) {
      for (unsigned lane = 0; lane < 2 * kLanes; ++lane) {
        const unsigned negative = lane / kLanes;
        all[position][negative][lane % kLanes] =
            position >= kLaneBits || (lane >> position & 1U) == negative;
      }
    }
    return all;
  }();

  // By 0 or 1 in each lane.
  static void mask(Entry& entry, const Vector& lanes) {
    entry.high *= lanes;
    if constexpr (kHasPairs) entry.low *= lanes;
  }

  void eliminate_all(const AllOdds* odds) {
    for (unsigned at = 0; at < order_.num_clauses; ++at) add_clause(order_.clauses[at]);
    for (unsigned position = order_.size; position-- > kLaneBits;) {
      eliminate(position, kHasPairs ? (*odds)[position] : nullptr);
    }
  }

  void add(Item& item) {
    const unsigned top = 63 - std::countl_zero(item.scope);
    item.next = std::exchange(first_[top], &item);
    scopes_[top] |= item.scope;
  }

  void add_clause(const Order::Signs& clause) {
    Vector falsified = Vector{} + 1;
    Word scope = 0;
    Word falsifying = 0;
    for_each(clause.variables, [&](unsigned var) {
      const Word negative = clause.negative >> var & 1U;
      const unsigned position = order_.positions[var];
      Vector lanes;
      std::memcpy(&lanes, &kFalse[position][negative], kBytes);
      falsified *= lanes;
      scope |= bit(position);
      falsifying |= negative << position;
    });
    scope = scope >> kLaneBits << kLaneBits;
    if (scope == 0) {
      mask(total_, 1 - falsified);
    } else {
      add(items_[num_items_++] =
              Item{Single{1 - falsified}, scope, falsifying & scope, nullptr, nullptr});
    }
  }

  // Bit i of an index is the value of the i-th variable of the scope. The highest is eliminated.
  void eliminate(unsigned position, const Rounded* odds) {
    const Word scope = scopes_[position] & ~bit(position);
    const std::size_t half = std::size_t{1} << size(scope);
    Entry* const low = next_;
    Entry* const high = low + half;
    bool filled = false;
    for (const Item* item = first_[position]; item != nullptr; item = item->next) {
      if (item->entries == nullptr) continue;
      const Entry* const upper = item->entries + (std::size_t{1} << (size(item->scope) - 1));
      if (std::exchange(filled, true)) {
        walk(scope, item->scope, [&](std::size_t to, std::ptrdiff_t from) {
          low[to] *= item->entries[from];
          high[to] *= upper[from];
        });
      } else {
        walk(scope, item->scope, [&](std::size_t to, std::ptrdiff_t from) {
          low[to] = item->entries[from];
          high[to] = upper[from];
        });
      }
    }
    for (std::size_t at = 0; !filled && at < half; ++at) low[at] = high[at] = 1;
    for (const Item* item = first_[position]; item != nullptr; item = item->next) {
      if (item->entries == nullptr) apply(*item, scopes_[position], low);
    }
    fold(low, half, position >= order_.num_counted, odds);
    if (scope == 0) {
      total_ *= *low;
    } else {
      add(items_[num_items_++] = Item{Single{}, scope, 0, low, nullptr});
      next_ = high;
    }
  }

  static void fold(Entry* low, std::size_t half, bool hidden, const Rounded* odds) {
    Entry* const high = low + half;
    if constexpr (kHasPairs) {
      if (odds != nullptr) {
        const Entry factor{Vector{} + odds->high, Vector{} + odds->low};
        for (std::size_t at = 0; at < half; ++at) {
          Entry term = high[at];
          term *= factor;
          low[at] += term;
        }
        return;
      }
    }
    for (std::size_t at = 0; hidden && at < half; ++at) {
      low[at].high = low[at].high > high[at].high ? low[at].high : high[at].high;
    }
    for (std::size_t at = 0; !hidden && at < half; ++at) low[at] += high[at];
  }

  // Calls `visit` with each index over `scope`, and that of the same assignment over `inner`.
  template <class Visit>
  static void walk(Word scope, Word inner, Visit visit) {
    // What the inner index gains when the outer one carries into a bit.
    std::array<std::ptrdiff_t, kMaxVariables> steps;
    unsigned bits = 0;
    std::ptrdiff_t below = 0;
    for_each(scope, [&](unsigned position) {
      const auto shared = static_cast<std::ptrdiff_t>(inner >> position & 1U);
      steps[bits++] = shared != 0 ? 1 : -below;
      below += (below + 1) * shared;
    });
    steps[bits] = 0;
    std::ptrdiff_t from = 0;
    if (bits == 0) {
      visit(0, 0);
      return;
    }
    const std::ptrdiff_t odd = steps[0];
    for (std::size_t to = 0; to >> bits == 0;) {
      visit(to, from);
      visit(to + 1, from + odd);
      to += 2;
      from += odd + steps[first(to)];
    }
  }

  static void apply(const Item& clause, Word scope, Entry* table) {
    Word open = bit(size(scope)) - 1;
    for_each(clause.scope, [&](unsigned position) {
      const Word place = bit(size(scope & (bit(position) - 1)));
      open ^= place;
      table += (clause.falsifying >> position & 1U) * place;
    });
    const Vector lanes = clause.lanes.high;
    Word subset = 0;
    do {
      mask(table[subset], lanes);
      subset = (subset - open) & open;
    } while (subset != 0);
  }

  std::optional<Word> fold_lanes() const {
    constexpr auto kExactBelow =
        static_cast<Number>(Word{1} << unsigned{std::numeric_limits<Number>::digits});
    std::array<Word, kLanes> counts{};
    for (unsigned lane = 0; lane < kLanes; ++lane) {
      if (total_.high[lane] >= kExactBelow) return std::nullopt;
      counts[lane] = static_cast<std::int64_t>(total_.high[lane]);
    }
    for (unsigned position = std::min(order_.size, kLaneBits); position-- > 0;) {
      for (unsigned lane = 0; lane < 1U << position; ++lane) {
        const Word other = counts[lane + (1U << position)];
        counts[lane] = position < order_.num_counted ? counts[lane] + other : counts[lane] | other;
      }
    }
    return counts[0];
  }

  alignas(kBytes) Entry total_;
  std::array<Item, kMaxClauses + kMaxVariables> items_;
  const Order& order_;
  Entry* next_;
  std::size_t num_items_ = 0;
  // By position: the list of what waits for its elimination, and all the variables in that.
  std::array<Item*, kMaxVariables> first_{};
  std::array<Word, kMaxVariables> scopes_{};
};

}  // namespace bpe::small
