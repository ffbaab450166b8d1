#include "preproc/native/oracle/redundant.hpp"

#include <algorithm>
#include <functional>

namespace bpe {
namespace {

// A bit for each row.
using RowSet = std::vector<std::uint64_t>;
constexpr std::size_t kRowsPerWord = 64;

// Whether so many of the literals, each given by its rows, stand together in none of the `others`.
// NOLINTNEXTLINE(misc-no-recursion): three deep at most.
bool has_own_combination(std::span<const RowSet* const> literals, unsigned size,
                         const RowSet& others, Effort& effort) {
  effort.spend(literals.size());
  effort.poll_if_due();
  RowSet common(size > 1 ? others.size() : 0);
  for (std::size_t first = 0; first < literals.size(); ++first) {
    const RowSet& own = *literals[first];
    if (size == 1) {
      const auto are_apart = [](std::uint64_t one, std::uint64_t two) { return (one & two) == 0; };
      if (std::ranges::equal(own, others, are_apart)) return true;
    } else {
      std::ranges::transform(own, others, common.begin(), std::bit_and());
      if (has_own_combination(literals.subspan(first + 1), size - 1, common, effort)) return true;
    }
  }
  return false;
}

}  // namespace

std::vector<std::uint8_t> needed_rows(std::span<const std::uint8_t> values, std::size_t columns,
                                      unsigned strength, Effort& effort) {
  const std::size_t total = values.size() / columns;
  const auto literal = [&](std::size_t row, std::size_t column) {
    return (2 * column) + values[(row * columns) + column];
  };
  const auto flip = [](RowSet& rows, std::size_t row) {
    rows[row / kRowsPerWord] ^= std::uint64_t{1} << (row % kRowsPerWord);
  };
  RowSet staying((total / kRowsPerWord) + 1);
  std::vector<RowSet> holders(2 * columns, staying);
  std::vector<std::size_t> uses(holders.size());
  for (std::size_t row = 0; row < total; ++row) {
    flip(staying, row);
    for (std::size_t column = 0; column < columns; ++column) {
      flip(holders[literal(row, column)], row);
      ++uses[literal(row, column)];
    }
  }
  std::vector<std::uint8_t> is_needed(total);
  std::vector<const RowSet*> own(columns);
  for (std::size_t row = 0; row < total; ++row) {
    for (std::size_t at = 0; at < columns; ++at) own[at] = &holders[literal(row, at)];
    // A combination that no other row has is likeliest among the rare literals.
    std::ranges::sort(own, {}, [&](const RowSet* rows) { return uses[rows - holders.data()]; });
    flip(staying, row);
    if (has_own_combination(own, strength, staying, effort)) {
      flip(staying, row);
      is_needed[row] = 1;
    }
  }
  return is_needed;
}

}  // namespace bpe
