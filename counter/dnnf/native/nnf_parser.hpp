// Reads the text formats of d4, Ganak and c2d into a graph, and checks their syntax.
#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

struct NnfGraph {
  static constexpr std::uint32_t kTrue = 0;  // the first node, which no line declares

  struct Arc {
    std::uint32_t target;
    std::uint32_t literals;  // a row of `NnfGraph::literals`
  };
  // A conjunction without arcs is true, and a disjunction without arcs false.
  struct Node {
    bool is_disjunction = false;
    std::uint64_t line = 0;
    std::vector<Arc> arcs;
  };

  std::vector<Node> nodes{1};
  ClauseList literals;              // over the variables in the order of their first use
  std::vector<std::int32_t> names;  // the file's number for each of those
  std::uint32_t root = kTrue;
};

// Its methods throw std::invalid_argument with the cause, and `line` then says where.
class NnfParser {
 public:
  explicit NnfParser(std::int64_t most_variables) : most_variables_(most_variables) {}

  void read(std::string_view whole_lines);
  NnfGraph finish();

  std::uint64_t& line() { return line_; }
  // The total in c2d's header; -1 for d4's format, which has none.
  std::int64_t declared_variables() const { return declared_variables_; }

 private:
  void read_line(std::string_view text);
  void read_numbers(std::string_view text);
  void read_header();
  void read_c2d(std::string_view keyword);
  void read_d4(std::string_view keyword);
  std::uint32_t d4_node(std::int64_t number) const;
  void find_d4_root();
  std::uint32_t add_node(bool is_disjunction);
  void add_arc(std::uint32_t source, std::uint32_t target, std::span<const std::int64_t> literals);

  NnfGraph graph_;
  std::int64_t most_variables_;
  std::int64_t declared_variables_ = -1;
  std::int64_t declared_nodes_ = 0;
  std::uint64_t line_ = 0;
  std::vector<std::int64_t> numbers_;
  std::unordered_map<std::int64_t, std::uint32_t> d4_nodes_;
  std::vector<bool> d4_leaves_;  // by node, less the first
  std::unordered_map<std::int64_t, Var> variables_;
};

}  // namespace bpe
