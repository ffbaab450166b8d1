#include "counter/domains/native/board.hpp"

#include <algorithm>
#include <bit>

namespace bpe::domains {
namespace {

static_assert(std::endian::native == std::endian::little, "a lane's top bit is in its last byte");

constexpr std::size_t kBlockBits = 8 * sizeof(Block);
// Rows of so few blocks keep their empty ones, as a loop of one length is predicted.
constexpr std::size_t kMostDenseBlocks = 16;

std::size_t lane_bytes_for(const Network& network) {
  std::size_t widest = 0;
  for (const auto& demand : network.demands()) widest = std::max(widest, demand.size());
  return std::bit_ceil(1 + (widest / 8));
}

void set_bit(State& state, std::size_t bit) {
  state[bit / kBlockBits].bytes[bit % kBlockBits / 8] |= 1U << bit % 8;
}

}  // namespace

bool Board::fits(const Network& network) {
  const std::size_t bytes = lane_bytes_for(network);
  return bytes <= sizeof(Word) && bytes * network.demands().size() <= kMostBytes;
}

Board::Board(const Network& network, Effort& effort)
    : lane_bytes(lane_bytes_for(network)),
      num_lanes(network.demands().size()),
      num_groups(network.num_groups()),
      bits(network.num_values()) {
  const std::size_t lane_bits = 8 * lane_bytes;
  const std::size_t used_blocks = ((num_lanes * lane_bits) + kBlockBits - 1) / kBlockBits;
  start.resize(used_blocks + (used_blocks % 2));
  if (used_blocks <= kMostDenseBlocks) dense_blocks = used_blocks;
  values.resize(num_lanes * lane_bits);
  for (std::size_t lane = 0; lane < num_lanes; ++lane) {
    std::size_t bit = lane * lane_bits;
    set_bit(start, bit + lane_bits - 1);
    for (const Value value : network.demands()[lane]) {
      set_bit(start, bit);
      values[bit] = value;
      bits[value].push_back(bit++);
    }
  }
  for (Value value = 0; value < network.num_values(); ++value) {
    State row(used_blocks);
    for (const Value other : network.conflicts(value)) {
      for (const std::uint32_t bit : bits[other]) set_bit(row, bit);
      effort.spend(bits[other].size());
    }
    for (const std::uint32_t bit : bits[value]) {
      for (std::size_t at = 0; at < lane_bits; ++at) set_bit(row, bit - (bit % lane_bits) + at);
    }
    for (std::uint32_t place = 0; place < used_blocks; ++place) {
      if (dense_blocks == 0 && row[place].bytes == Block().bytes) continue;
      rows.push_back(row[place]);
      places.push_back(place);
    }
    row_starts.push_back(rows.size());
    effort.spend(used_blocks);
    effort.poll_if_due();
  }
}

}  // namespace bpe::domains
