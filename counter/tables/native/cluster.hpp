// Sums a few two-valued nodes out of their clauses, which leaves a function of their neighbours.
//
// For the parameter of a table's cell, or the coins of one of its rows, that function is constant
// nearly everywhere. So it is found as a few boxes, by a search that never visits single cells.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "counter/native/purpose.hpp"
#include "counter/tables/native/origin.hpp"

namespace bpe {

// A function of the nodes of `scope`, as boxes that cover each cell once.
class Pieces {
 public:
  struct Piece {
    std::vector<Values> sides;  // for each node of the scope
    bool has_model = false;
    Gaussian top;
    double cells = 0;
    std::vector<Cube> cubes;  // its models; none for a count
  };

  std::vector<Node> scope;
  mpz_class bottom;

  std::span<const Piece> all() const { return {pieces_.data(), size_}; }
  void clear() { size_ = 0; }
  Piece& add(std::span<const Values> sides);

 private:
  // Those past `size_` keep their memory for the next function.
  std::vector<Piece> pieces_;
  std::size_t size_ = 0;
};

// The weights of a variable over a common denominator.
struct WeightPair {
  Gaussian if_true, if_false, sum;
  mpz_class bottom;

  void set(const Ratio& positive, const Ratio& negative);
};

// Each of its inner nodes has the value 0 for false, and 1 for true.
class Cluster {
 public:
  explicit Cluster(Purpose purpose) : purpose_(purpose) {}

  // The weights of its inner nodes, at most `kMostValues`. More are ignored.
  std::vector<WeightPair> weights;

  // Both lists are sorted, and the scope has at most 32 nodes.
  void start(std::span<const Node> inner, std::span<const Node> scope,
             const std::vector<std::uint32_t>& sizes);
  void forbid(const Box& box);
  // Takes from the `ticks`. False if they did not last.
  bool sum_out(bool is_hidden, std::int64_t& ticks, Pieces& result);

 private:
  struct Clause {
    Cube literals;
    std::uint32_t axes = 0;        // the nodes of the scope that it holds
    std::uint32_t first_side = 0;  // in `sides_`
  };

  // Each takes the clauses in `open_` from `first` on, and removes them.
  void split(std::size_t first, Cube assigned, std::uint32_t axes_done);
  void split_on(std::uint32_t axis, std::size_t first, Cube assigned, std::uint32_t axes_done);
  void add_models(std::size_t first, Cube assigned, Pieces::Piece& piece);

  bool propagate(std::size_t first, Cube& assigned, std::uint32_t axes_done);
  void add_model(Cube assigned, Pieces::Piece& piece);

  Purpose purpose_;
  std::span<const Node> inner_, scope_;
  std::vector<Clause> clauses_;
  // Where each clause is false, on each axis.
  std::vector<Values> sides_;
  std::vector<Values> whole_box_, box_;
  // Stacks.
  std::vector<std::uint32_t> open_;
  std::vector<Values> classes_;
  Gaussian product_;
  Pieces* result_ = nullptr;
  std::int64_t ticks_ = 0;
  bool is_hidden_ = false;
};

}  // namespace bpe
