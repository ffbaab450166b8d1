// A tree as the steps of a stack machine, with the layout and the place of every table.
//
// The later a node is summed out, the faster it varies in all tables. So an operand's entries for
// neighbouring entries of a result are neighbours too, and load into a vector at once.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "counter/tables/native/buffer_pool.hpp"
#include "counter/tables/native/tree.hpp"

namespace bpe {

struct Step {
  // A leaf of the tree, or with `kNone` a table of ones; unless it has operands.
  std::uint32_t leaf = kNone;
  // Earlier steps.
  std::uint32_t left = kNone, right = kNone;
  std::vector<Node> scope;  // the fastest first
  std::vector<Node> summed;
  std::uint64_t entries = 1, terms = 1;
  // Of its first entry, among those of all tables.
  std::uint64_t place = 0;
  bool is_boolean = false;

  bool has_operands() const { return left != kNone; }
};

struct Program {
  // For a model that has an origin, it keeps all tables that a top-down pass reads.
  explicit Program(const Tree& tree);
  // After the count it goes back to the `wanted` factors.
  Program(const Tree& tree, const std::vector<bool>& wanted);

  std::uint64_t num_slices() const { return static_cast<std::uint64_t>(tree.num_slices()); }

  Tree tree;
  std::vector<Step> steps;
  // The step whose one entry is the count.
  std::uint32_t root = 0;
  // For each wanted factor, the step with the weight of the models that have each of its entries.
  struct Belief {
    std::uint32_t factor, step;
  };
  std::vector<Belief> beliefs;
  // The room for all tables. Those that are needed at the same time do not overlap.
  std::uint64_t entries = 0;
  std::shared_ptr<BufferPool> pool = std::make_shared<BufferPool>();
};

}  // namespace bpe
