// Multiplies two tables of doubles and sums nodes out, a vector of the result at a time.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/tables/native/arithmetic.hpp"
#include "counter/tables/native/loops.hpp"

namespace bpe {

// Where the lanes of a vector lie in an operand: side by side, all at one entry, in a pattern that
// all vectors share, or anywhere. The earlier ones are quicker to load.
enum class Lanes : std::uint8_t { kRow, kOne, kPattern, kAny };

template <class Isa, class Arithmetic>
class Kernel {
 public:
  static constexpr std::size_t kPlanes = Arithmetic::kPlanes;
  using Planes = std::array<double*, kPlanes>;

  // A vector may be read from any entry of a plane.
  Kernel(const Arithmetic& arithmetic, Planes planes) : arithmetic_(arithmetic), planes_(planes) {}

  void run(Loops& loops, Effort& effort) {
    const auto add = adder_for(find_pattern(loops.within(0), patterns_[0]),
                               find_pattern(loops.within(1), patterns_[1]));
    const auto is_zero = [&](std::uint64_t first, std::size_t side) {
      const std::vector<std::uint32_t>& offsets = loops.within(side);
      const double* highs = planes_[0] + first;
      // In the backward pass, a block's entries may lie far apart.
      if (offsets.back() >= offsets.size()) {
        return std::ranges::all_of(offsets, [&](std::uint32_t at) { return highs[at] == 0; });
      }
      return std::all_of(highs, highs + offsets.back() + 1, [](double high) { return high == 0; });
    };
    loops.run(is_zero, [&](std::span<const Loops::Term> terms, std::uint64_t at, bool is_first) {
      (this->*add)(loops, terms, at, is_first);
      effort.spend(1 + (loops.block_size() * (1 + terms.size()) / 16));
      effort.poll_if_due();
    });
  }

 private:
  using Reals = Isa::Reals;
  using Pattern = std::array<std::uint32_t, 2 * sizeof(Reals) / sizeof(double)>;
  static constexpr std::size_t kWidth = sizeof(Reals) / sizeof(double);

  static Lanes find_pattern(const std::vector<std::uint32_t>& offsets, Pattern& pattern) {
    bool is_row = true;
    bool is_one = true;
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      pattern[2 * lane] = lane < offsets.size() ? 2 * offsets[lane] : 0;
      pattern[(2 * lane) + 1] = pattern[2 * lane] + 1;
      is_row &= lane >= offsets.size() || offsets[lane] == lane;
      is_one &= pattern[2 * lane] == 0;
    }
    for (std::size_t index = 0; index < offsets.size(); ++index) {
      const std::size_t lane = index % kWidth;
      const bool repeats = offsets[index] == offsets[index - lane] + offsets[lane];
      if (!repeats || offsets[lane] >= kWidth) return Lanes::kAny;
    }
    if (is_row) return Lanes::kRow;
    return is_one ? Lanes::kOne : Lanes::kPattern;
  }

  static auto adder_for(Lanes left, Lanes right) {
    using enum Lanes;
    if (left == kAny || right == kAny) return &Kernel::add<kAny, kAny>;
    if (left == kRow && right == kRow) return &Kernel::add<kRow, kRow>;
    if (left == kRow)
      return right == kOne ? &Kernel::add<kRow, kOne> : &Kernel::add<kRow, kPattern>;
    if (right == kRow)
      return left == kOne ? &Kernel::add<kOne, kRow> : &Kernel::add<kPattern, kRow>;
    return &Kernel::add<kPattern, kPattern>;
  }

  template <Lanes kLeft, Lanes kRight>
  struct Terms {
    std::array<typename Isa::Vector, 2> patterns;
    std::span<const Loops::Term> terms;
    Planes planes;
    // For each vector, in each operand, of each lane. Only the first counts if the lanes have a
    // pattern.
    static constexpr std::size_t kOffsets = kLeft == Lanes::kAny ? kWidth : 1;
    std::array<std::array<std::array<std::uint32_t, kOffsets>, 2>, 2> offsets;

    std::size_t size() const { return terms.size(); }
    void load(std::size_t vector, std::size_t index, std::size_t side, std::size_t plane,
              Reals& reals) const {
      const double* first = planes[plane] + terms[index][side];
      const Lanes lanes = side == 0 ? kLeft : kRight;
      if (lanes == Lanes::kRow) {
        __builtin_memcpy(&reals, first + offsets[vector][side][0], sizeof reals);
      } else if (lanes == Lanes::kOne) {
        Isa::repeat(first[offsets[vector][side][0]], reals);
      } else if (lanes == Lanes::kPattern) {
        Isa::pick(first + offsets[vector][side][0], patterns[side], reals);
      } else {
        Isa::gather(first, offsets[vector][side].data(), reals);
      }
    }
  };

  template <Lanes kLeft, Lanes kRight>
  void add(const Loops& loops, std::span<const Loops::Term> live, std::uint64_t at,
           bool is_first) const {
    Isa::call([&] { add_block<kLeft, kRight>(loops, live, at, is_first); });
  }

  template <Lanes kLeft, Lanes kRight>
  void add_block(const Loops& loops, std::span<const Loops::Term> live, std::uint64_t at,
                 bool is_first) const {
    const Arithmetic arithmetic = arithmetic_;
    const std::size_t size = loops.block_size();
    const std::array within{loops.within(0).data(), loops.within(1).data()};
    Terms<kLeft, kRight> terms{{}, live, planes_, {}};
    __builtin_memcpy(terms.patterns.data(), patterns_.data(), sizeof patterns_);
    for (std::size_t done = 0; done < size; done += 2 * kWidth) {
      // An odd last vector is computed twice.
      const std::array firsts{done, done + kWidth < size ? done + kWidth : done};
      Sums<Isa, kPlanes> sums;
      for_both_vectors([&](std::size_t vector) {
        for (std::size_t lane = 0; lane < terms.kOffsets; ++lane) {
          const std::size_t entry = std::min(firsts[vector] + lane, size - 1);
          terms.offsets[vector][0][lane] = within[0][entry];
          terms.offsets[vector][1][lane] = within[1][entry];
        }
#pragma GCC unroll 3
        for (std::size_t plane = 0; plane < kPlanes; ++plane) {
          Reals& sum = sums[vector][plane];
          sum = Reals{} + Arithmetic::kZero[plane];
          if (!is_first)
            __builtin_memcpy(&sum, terms.planes[plane] + at + firsts[vector], sizeof sum);
        }
      });
      if (!live.empty()) arithmetic.template add<Isa>(sums, terms);
      for_both_vectors([&](std::size_t vector) {
        const std::size_t first = firsts[vector];
#pragma GCC unroll 3
        for (std::size_t plane = 0; plane < kPlanes; ++plane) {
          Isa::store(sums[vector][plane], std::min(kWidth, size - first),
                     terms.planes[plane] + at + first);
        }
      });
    }
  }

  Arithmetic arithmetic_;
  Planes planes_;
  // For each operand, the halves of doubles that a vector picks.
  std::array<Pattern, 2> patterns_{};
};

}  // namespace bpe
