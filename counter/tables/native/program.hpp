// A tree as the steps of a stack machine, with the layout and the place of every table.
//
// The later a node is summed out, the faster it varies in all tables. So an operand's entries for
// neighbouring entries of a result are neighbours too, and load into a vector at once.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "counter/tables/native/rooms.hpp"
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
  explicit Program(const Tree& tree);

  Tree tree;
  std::vector<Step> steps;
  // The room for all tables. Those that are needed at the same time do not overlap.
  std::uint64_t entries = 0;
  std::shared_ptr<Rooms> rooms = std::make_shared<Rooms>();
};

}  // namespace bpe
