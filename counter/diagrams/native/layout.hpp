// The levels of a circuit's inputs, which decide the size of its diagram. No rule is best on all
// circuits, and two can differ a hundredfold.
#pragma once

#include <cstdint>
#include <vector>

#include "counter/diagrams/native/and_graph.hpp"

namespace bpe {

enum class Order : std::uint8_t {
  // A depth-first walk, which keeps the inputs of a gate together. They differ in the next child.
  kShallowFirst,
  kDeepFirst,
  kSharedFirst,
  // The words of a program, interleaved from their most significant bits down. A sum of many words
  // needs the first, and several sums that share words the second.
  kWideSumsFirst,
  kNarrowSumsFirst,
};

struct Layout {
  // The leaves of a module are its inputs and the modules below it.
  struct Module {
    Var gate;
    // They have the levels from the end of the module before to this.
    Var end_level;
  };

  Layout(const AndGraph& circuit, Order order, Effort& effort);

  // Each after those below it.
  std::vector<Module> modules;
  // By level, its leaf; and the reverse.
  std::vector<Var> leaves, levels;
  // A module has inner gates, and more levels than an operation can take.
  bool is_too_deep = false;
};

}  // namespace bpe
