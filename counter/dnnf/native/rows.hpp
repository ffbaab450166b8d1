// A circuit's value and derivatives for many rows of weights (Darwiche, 2003).
//
// Every product is made one of two numbers, so the backward pass multiplies by the sibling and
// never divides. A block of rows goes through the circuit at a time, in doubles. Once the processor
// reports an overflow or underflow, that block and the rest take exponents of their own.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/dnnf/native/lanes.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

// Arrays by row, and then by column.
struct RowArrays {
  std::size_t num_rows;
  const double *trues, *falses;
  // For each row a mantissa and an exponent.
  double* values;
  // Of the value and of its logarithm. With two sides, they are by the `trues` and then by the
  // `falses`; with one, by both at once as they move in opposite directions; or there are none.
  std::size_t num_sides;
  double *gradients, *log_gradients;
};

class RowProgram {
 public:
  // The first holds 1. Then come two for each column, the true literal's first, and the constants.
  using Slot = std::uint32_t;
  static constexpr Slot kOne = 0, kSumOfBoth = ~Slot{};

  // The `leaves` are three for each variable: for being true, false, and either. Variables past
  // those of the circuit are free. The last constant is a factor of the value.
  RowProgram(const Dnnf& dnnf, std::span<const Slot> leaves, std::size_t num_columns,
             std::vector<Scientific> constants, Effort& effort);

  std::size_t num_columns() const { return num_columns_; }
  // For each row.
  std::size_t num_products() const { return varying_.terms.size(); }
  // The most that one `run` holds.
  std::size_t bytes() const { return 2 * is_fixed_.size() * sizeof(ScaledLanes<Portable>); }

  // Threads may run different rows at once.
  void run(const RowArrays& rows, std::size_t first, std::size_t end, VectorPath path,
           Effort& effort) const;

 private:
  template <class Isa, class Lanes>
  friend class RowPasses;

  struct Term {
    Slot one, other;
  };
  struct Sum {
    Slot result;
    std::uint32_t num_terms;
  };
  // Each sum takes the next terms.
  struct Operations {
    std::vector<Sum> sums;
    std::vector<Term> terms;
  };

  Slot first_constant() const { return 1 + (2 * num_columns_); }
  Slot add_sum(std::span<const Term> terms);
  Term add_product(std::vector<Slot>& factors);

  std::size_t num_columns_;
  std::vector<Scientific> constants_;
  // What depends on no column is computed once.
  Operations fixed_, varying_;
  std::vector<bool> is_fixed_;  // by slot
  Slot root_;
};

}  // namespace bpe
