// The steps of a search on a board: forward checking (Haralick and Elliott, Artificial Intelligence
// 14, 1980), and the choice of the next value. For one instruction set and one width of lane.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <optional>
#include <type_traits>
#include <utility>

#include "counter/domains/native/board.hpp"

namespace bpe::domains {

template <class Isa, class Lane>
class Moves {
 public:
  explicit Moves(const Board& board)
      : board_(board),
        values_(board.values.data()),
        row_starts_(board.row_starts.data()),
        rows_(board.rows.data()),
        places_(board.places.data()),
        num_blocks_(board.start.size()),
        dense_blocks_(board.dense_blocks) {}

  // These three are false if a demand can no longer be met. They append each value that they take
  // to the `trail`, which needs room for one of each group.

  bool take(Block* state, Value value, Value*& trail) {
    apply(state, *trail++ = value);
    return propagate(state, trail);
  }

  bool rule_out(Block* state, Value value, Value*& trail) {
    for (const std::uint32_t bit : board_.bits[value])
      reinterpret_cast<std::uint8_t*>(state)[bit / 8] &= ~(1U << bit % 8);
    return propagate(state, trail);
  }

  bool propagate(Block* state, Value*& trail) {
    for (const Value* before = nullptr; before != trail;) {
      before = trail;
      work_ += kWorkPerRound + (2 * num_blocks_);
      for (std::size_t block = 0; block < num_blocks_; block += 2) {
        Word urgent = lanes_where(
            state + block, [](Vector& lanes) { lanes &= (lanes & (lanes - 1) & kValueBits) == 0; });
        for (; urgent != 0; urgent &= urgent - 1) {
          const std::size_t index = lane_at(block, urgent);
          const Lane left = lane(state, index);
          if (left == kOpen) return false;
          if (left != 0) apply(state, *trail++ = value_at(index, left));
        }
      }
    }
    return true;
  }

  // A value of a demand that has the fewest left. Of those, the demand whose values narrow others
  // most. Nothing if the state, which must be propagated, is a model.
  std::optional<Value> choose(const Block* state) {
    std::size_t open = 0;
    for (std::size_t block = 0; block < num_blocks_; block += 2)
      open += std::popcount(lanes_where(state + block, [](Vector&) {}));
    work_ += kWorkPerRound + (4 * num_blocks_);
    if (open == 0) return std::nullopt;
    const bool is_late = kLateDivisor * open < board_.num_lanes;
    if (!is_late) weigh_lanes(state);
    Word best = 0;  // the rating, and below it the lane
    for (unsigned size = 2; best == 0; ++size) {
      const Block* const from = size == 2 ? state : peeled_.data();
      for (std::size_t block = 0; block < num_blocks_; block += 2) {
        // A group is as good a choice as any demand on its values.
        if (best != 0 && lane_at(block, 1) >= board_.num_groups) break;
        for (Word fewest = peel(from, block, size == 2); fewest != 0; fewest &= fewest - 1) {
          const std::size_t index = lane_at(block, fewest);
          if (is_late) return value_at(index, lane(state, index));
          best = std::max(best, (Word{1 + rate(state, index, size)} << 32U) | index);
        }
      }
      work_ += 2 * num_blocks_;
    }
    const auto index = static_cast<std::uint32_t>(best);
    return value_at(index, lane(state, index));
  }

  // Since the last call.
  std::uint64_t take_ticks() { return std::exchange(work_, 0) / kWorkPerTick; }

 private:
  static constexpr std::size_t kBytes = sizeof(typename Isa::Vector);
  static constexpr std::size_t kPerBlock = sizeof(Block) / kBytes;
  static constexpr std::size_t kLaneBits = 8 * sizeof(Lane);
  static constexpr Lane kOpen = Lane{1} << (kLaneBits - 1);
  static constexpr Lane kValueBits = kOpen - 1;
  // With fewer open demands than this fraction, most branches hold models, and rating saves
  // nothing.
  static constexpr std::size_t kLateDivisor = 4;
  // Work is in passes over a block.
  static constexpr std::uint64_t kWorkPerTick = 11, kWorkPerRound = 30, kWorkPerRow = 4,
                                 kWorkPerSparseRow = 12;
  // NOLINTBEGIN(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef Lane Vector __attribute__((vector_size(kBytes), may_alias));
  typedef std::make_signed_t<Lane> Signed __attribute__((vector_size(kBytes), may_alias));
  // NOLINTEND(modernize-use-using)

  static Vector* vectors(Block* blocks) { return reinterpret_cast<Vector*>(blocks); }
  static const Vector* vectors(const Block* blocks) {
    return reinterpret_cast<const Vector*>(blocks);
  }
  static Lane lane(const Block* state, std::size_t index) {
    Lane own = 0;
    std::memcpy(&own, reinterpret_cast<const std::byte*>(state) + (index * sizeof own), sizeof own);
    return own;
  }
  Value value_at(std::size_t index, Lane left) const {
    return values_[(index * kLaneBits) + std::countr_zero(left)];
  }

  // Of two blocks, the lanes whose top bit is set after `change`. `lane_at` gives the first.
  template <class Change>
  static Word lanes_where(const Block* pair, Change change) {
    constexpr Word kLastBytes = ~Word{0} / ((1U << sizeof(Lane)) - 1) << (sizeof(Lane) - 1);
    Word found = 0;
    for (std::size_t at = 0; at < 2 * kPerBlock; ++at) {
      Vector lanes = vectors(pair)[at];
      change(lanes);
      found |= Word{Isa::top_bits(reinterpret_cast<typename Isa::Vector>(lanes))} << (at * kBytes);
    }
    return found & kLastBytes;
  }
  static std::size_t lane_at(std::size_t block, Word lanes) {
    return ((block * sizeof(Block)) + std::countr_zero(lanes)) / sizeof(Lane);
  }

  const Vector* dense_row(Value value) const { return vectors(rows_ + (value * dense_blocks_)); }

  // Calls `visit` with each vector of a value's row, and its place in a state.
  template <class Visit>
  void for_row(Value value, Visit visit) {
    if (dense_blocks_ != 0) {
      const Vector* const row = dense_row(value);
      for (std::size_t at = 0; at < dense_blocks_ * kPerBlock; ++at) visit(row[at], at);
      work_ += kWorkPerRow + dense_blocks_;
      return;
    }
    const std::size_t begin = row_starts_[value];
    const std::size_t end = row_starts_[value + 1];
    for (std::size_t next = begin; next < end; ++next) {
      const std::size_t place = places_[next] * kPerBlock;
      for (std::size_t at = 0; at < kPerBlock; ++at) visit(vectors(rows_ + next)[at], place + at);
    }
    work_ += kWorkPerSparseRow + end - begin;
  }

  void apply(Block* state, Value value) {
    for_row(value, [&](const Vector& row, std::size_t at) { vectors(state)[at] &= ~row; });
    work_ += kWorkPerRow;
  }

  // Drops a value from each lane of two blocks, or two values at `first`, into `peeled_`. Returns
  // the open lanes that have none left.
  Word peel(const Block* from, std::size_t block, bool first) {
    Vector* next = vectors(&peeled_[block]);
    return lanes_where(from + block, [&](Vector& lanes) {
      if (first) lanes &= lanes - 1;
      *next++ = lanes &= lanes - 1;
      lanes &= (lanes & kValueBits) == 0;
    });
  }

  // What it is worth to narrow each demand: 12 if it has two values, then 4, 2, and else 1.
  void weigh_lanes(const Block* state) {
    for (std::size_t at = 0; at < num_blocks_ * kPerBlock; ++at) {
      Vector left = vectors(state)[at] & kValueBits;
      Vector weights = Vector{} + 1;
      left &= left - 1;
      for (const Lane gain : {8, 2, 1}) {
        left &= left - 1;
        weights += reinterpret_cast<Vector>(left == 0) & gain;
      }
      vectors(weights_.data())[at] = weights;
    }
  }

  // The weight of the lanes that each value of a lane narrows. Its own keep their top bit, and do
  // not count. A sum that overflows only makes the choice worse.
  unsigned rate(const Block* state, std::size_t index, unsigned size) {
    Vector sums{};
    const auto add = [&](const Vector& row, std::size_t at) {
      const auto hit = reinterpret_cast<Signed>(vectors(state)[at] & row);
      sums += (hit > 0) & vectors(weights_.data())[at];
    };
    Lane left = lane(state, index);
    if (size == 2 && dense_blocks_ != 0) {  // The most common case, in one pass.
      const Vector* const one = dense_row(value_at(index, left));
      const Vector* const other = dense_row(value_at(index, left & (left - 1U)));
      for (std::size_t at = 0; at < dense_blocks_ * kPerBlock; ++at) {
        add(one[at], at);
        add(other[at], at);
      }
      work_ += 2 * (kWorkPerRow + dense_blocks_);
    } else {
      for (; size > 0; --size, left &= left - 1U) for_row(value_at(index, left), add);
    }
    return Isa::sum_of_bytes(reinterpret_cast<typename Isa::Vector>(sums));
  }

  std::array<Block, Board::kMostBytes / sizeof(Block)> weights_;
  std::array<Block, Board::kMostBytes / sizeof(Block)> peeled_;
  const Board& board_;
  const Value* values_;
  const std::uint32_t* row_starts_;
  const Block* rows_;
  const std::uint32_t* places_;
  std::size_t num_blocks_;
  std::size_t dense_blocks_;
  std::uint64_t work_ = 0;
};

}  // namespace bpe::domains
