// The weighted mini-buckets of Liu and Ihler (ICML 2011), on natural logarithms.
//
// By Hölder's inequality, a sum of products is at most the product of the factors' norms, if their
// exponents add up to 1. Each pass moves weight and exponents among the tables of a variable, which
// lowers the bound. A variable that is not counted takes the larger of its two rows.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "counter/estimates/native/bucket_plan.hpp"

namespace bpe {

class MiniBuckets {
 public:
  using Logs = std::vector<double>;

  // No clause may repeat a variable. `weights` has the logarithm for each literal's code.
  MiniBuckets(ClauseList clauses, std::vector<bool> counted, Logs weights, unsigned width,
              std::optional<std::vector<bool>> model, Effort effort);

  // The logarithm of the bound, if a pass has ended within about so many ticks.
  std::optional<double> run(std::uint64_t ticks);
  // After a pass: a model that takes the heavier value of each variable in turn, as far as it can.
  std::optional<std::vector<std::uint8_t>> heavy_model(const std::vector<bool>& guess,
                                                       std::uint64_t max_conflicts);
  // After a pass: for both values of its variable, a table's share in the chance to draw it.
  Logs factors(std::size_t table);

  const BucketPlan& plan() const { return plan_; }
  std::uint64_t ticks() const { return effort_.spent(); }
  std::size_t entries() const;
  // Whether a bucket of a counted variable, or of another one, had to be parted.
  bool has_parted(bool counted) const;

 private:
  // Its variable is the highest bit of an entry's place, and picks the row.
  struct Table {
    std::vector<bool> is_forbidden;
    double exponent = 1;
    std::array<double, 2> shift{};
    // By column: its result, its probability, and what the later tables make of it.
    Logs result, belief, outside;
  };
  struct Opinion {
    std::array<double, 2> marginal;
    double entropy;
  };

  std::size_t end_of_variable(std::size_t table) const;
  void fill(std::size_t table, std::size_t siblings);
  const std::vector<std::uint32_t>& columns_in(std::size_t table, std::size_t child);
  Logs gathered(std::size_t table);
  Opinion opinion(std::size_t table, const Logs& logs);
  void reconcile(std::size_t first, std::span<Logs> logs);
  void eliminate(std::size_t first, std::size_t end);
  void tell_children(std::size_t table);
  double total() const;
  double entry(std::size_t table, const std::vector<bool>& values) const;

  ClauseList clauses_;
  std::vector<bool> counted_;
  Logs weights_;
  std::optional<std::vector<bool>> model_;
  Effort effort_;
  BucketPlan plan_;
  std::vector<Table> tables_;
  std::vector<std::uint32_t> columns_;
  // The next table of the forward pass, and how many the backward pass before it has left.
  std::size_t next_ = 0, left_backward_ = 0;
};

}  // namespace bpe
