// Gathers clauses and functions of few nodes into dense factors, one for each scope.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "counter/tables/native/cluster.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {

struct ScopeHash {
  std::size_t operator()(const std::vector<Node>& scope) const {
    std::uint64_t hash = 0;
    for (const Node node : scope) hash = (std::rotl(hash, 23) + node + 1) * 0x9E3779B97F4A7C15U;
    return hash;
  }
};

template <class Value>
using ByScope = std::unordered_map<std::vector<Node>, Value, ScopeHash>;

class FactorTables {
 public:
  // A table of so many cells is cheap, however little it holds.
  static constexpr double kFewCells = 256;

  explicit FactorTables(Model& model) : model_(model) {}

  double cells_of(std::span<const Node> scope) const;
  void forbid(const Box& box);
  // The value of the largest piece goes into the constants, so that its cells need no visit. False,
  // with nothing done, if the others have more than so many cells.
  bool multiply(const Pieces& pieces, double most_cells);
  FactorTable& factor_on(const std::vector<Node>& scope);
  // The number of the one that was last asked for or changed.
  std::uint32_t latest() const { return latest_; }

 private:
  template <class SideOf>
  std::span<const std::uint32_t> cells_in(const FactorTable& factor, SideOf side_of);
  void take_out(const Gaussian& top, const mpz_class& bottom);

  Model& model_;
  ByScope<std::uint32_t> open_;
  std::vector<Node> scope_;
  std::vector<std::uint32_t> cells_;
  Gaussian unit_;
  std::uint32_t latest_ = kNone;
};

}  // namespace bpe
