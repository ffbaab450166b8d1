// Plans the elimination of all variables with tables of bounded width.
//
// A variable's bucket holds the clauses and earlier results that contain it. Where they have too
// many variables together, it is parted into mini-buckets, which are eliminated apart (Dechter and
// Rish, Journal of the ACM 50(2), 2003): that gives an upper bound. With a model at hand, variables
// are fixed to it until the bucket fits: the exact count of what is left is a lower bound.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

struct MiniBucket {
  Var var;
  // The variables of its result: all that it holds but its own, in order.
  std::vector<Var> rest;
  std::vector<std::uint32_t> clauses, children;
};

struct BucketPlan {
  // Variables that are not counted go first, and then always one with the fewest neighbours.
  // Without a model, clauses that are longer than the width are left out.
  BucketPlan(const ClauseList& clauses, const std::vector<bool>& counted, unsigned width,
             const std::optional<std::vector<bool>>& model, Effort& effort);

  // Those of one variable follow each other.
  std::vector<MiniBucket> buckets;
  std::vector<bool> is_fixed;
  bool has_all_clauses = true;
};

}  // namespace bpe
