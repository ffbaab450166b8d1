// A netlist as straight-line code on blocks of lanes.
//
// A few inputs take all their values within a block. The others are stepped through like the digits
// of a counter. A node belongs to the level of the innermost of those that it depends on, so it is
// computed again only when that one changes. The inputs with the fewest nodes below them are
// innermost. A constraint is tested on its own level, and a block with no lane left ends there.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "counter/simulation/native/netlist.hpp"

namespace bpe::simulation {

// With fewer, the dispatch of an instruction costs more than its work: 10 take 2.7 times as long.
constexpr unsigned kLaneInputs = 12;

// What an input is to the count, from the kind that suits the lanes least.
enum class Kind : std::uint8_t { kHidden, kWeighted, kPlain };

// The place of a block. At first, slot 0 is true and slot i + 1 holds input i.
using Slot = std::uint32_t;

struct Instruction {
  enum Code : std::uint8_t { kAnd, kAndNot, kNor, kXor, kTest } code;
  Slot result, one, other;
};

struct Program {
  // `kinds` are by input. The `watched` signals keep their values until their level changes.
  Program(const Netlist& netlist, std::span<const Kind> kinds, std::span<const Signal> watched);

  // Inputs, with the hidden ones last: those of the lanes from the highest bit of a lane's number
  // down, and the others from the outermost on.
  std::vector<Var> lanes, outer;
  // Level 0 depends on the lanes alone, and level i + 1 on the outer input i.
  std::vector<std::vector<Instruction>> levels;
  Slot num_slots = 0;
  // The lanes that satisfy all constraints.
  Slot alive = 0;
  // As signals over slots.
  std::vector<Signal> watched_slots;

  // If no block ends early.
  double instructions_in_all() const;
};

}  // namespace bpe::simulation
