#include "counter/simulation/native/diagram.hpp"

#include <array>
#include <unordered_map>
#include <vector>

namespace bpe::simulation {
namespace {

class Folding {
 public:
  Folding(std::span<const Block> table, std::span<const Var> order, Var num_vars,
          std::size_t most_bytes, Effort& effort)
      : dnnf(num_vars),
        table_(table),
        order_(order),
        most_bytes_(most_bytes),
        effort_(effort),
        nodes_(order.size()) {}

  // NOLINTBEGIN(misc-no-recursion): once for each input.
  Factor node(std::size_t depth, std::uint64_t first, std::uint64_t size) {
    if (is_full()) return Dnnf::kNoNode;
    if (size > 64)
      return depth == order_.size() ? node(depth, first, 64) : split(depth, first, size);
    const std::uint64_t word = table_[first / Block::kLanes].words[first % Block::kLanes / 64];
    const std::uint64_t bits = word >> (first % 64) << (64 - size);
    effort_.spend(1);
    if (bits == 0) return Dnnf::kNoNode;
    if (depth == order_.size()) return true_;
    const auto [found, is_new] = nodes_[depth].try_emplace(bits);
    return is_new ? found->second = decide(depth, halves(depth, first, size)) : found->second;
  }

  bool is_full() const { return kBytesPerKey * num_nodes_ + (2 * dnnf.bytes()) > most_bytes_; }

  Dnnf dnnf;

 private:
  static constexpr std::size_t kBytesPerKey = 48;
  using Halves = std::array<Factor, 2>;

  Halves halves(std::size_t depth, std::uint64_t first, std::uint64_t size) {
    return {node(depth + 1, first, size / 2), node(depth + 1, first + (size / 2), size / 2)};
  }
  // Within a word a node is known by its bits, and above by its two children.
  Factor split(std::size_t depth, std::uint64_t first, std::uint64_t size) {
    const Halves both = halves(depth, first, size);
    const auto [found, is_new] = nodes_[depth].try_emplace(std::uint64_t{both[0]} << 32U | both[1]);
    return is_new ? found->second = decide(depth, both) : found->second;
  }
  // NOLINTEND(misc-no-recursion)

  Factor decide(std::size_t depth, const Halves& both) {
    ++num_nodes_;
    effort_.spend(30);
    effort_.poll_if_due();
    return dnnf.add_decision(order_[depth], both[0], both[1]);
  }

  std::span<const Block> table_;
  std::span<const Var> order_;
  std::size_t most_bytes_, num_nodes_ = 0;
  Effort& effort_;
  Factor true_ = dnnf.add_product({});
  std::vector<std::unordered_map<std::uint64_t, Factor>> nodes_;
};

}  // namespace

std::optional<Dnnf> diagram_of(std::span<const Block> table, std::span<const Var> order,
                               Var num_vars, std::size_t most_bytes, Effort& effort) {
  Folding folding(table, order, num_vars, most_bytes, effort);
  const Factor root = folding.node(0, 0, table.size() * Block::kLanes);
  if (folding.is_full()) return std::nullopt;
  if (root == Dnnf::kNoNode) folding.dnnf.close_node();
  return std::move(folding.dnnf);
}

}  // namespace bpe::simulation
