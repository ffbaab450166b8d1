#include "counter/dnnf/native/nnf_parser.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <string>
#include <utility>

namespace bpe {
namespace {

constexpr std::size_t kMostNodes = 50'000'000;
constexpr std::size_t kMostArcs = 200'000'000;
constexpr std::string_view kBlanks = " \t\v\f";

void expect(bool holds, const char* cause) {
  if (!holds) throw std::invalid_argument(cause);
}

std::string_view take_word(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
  text.remove_prefix(word.size());
  return word;
}

}  // namespace

void NnfParser::read(std::string_view whole_lines) {
  while (!whole_lines.empty()) {
    const auto end = static_cast<std::size_t>(
        std::ranges::find_if(whole_lines, [](char c) { return c == '\n' || c == '\r'; }) -
        whole_lines.begin());
    ++line_;
    read_line(whole_lines.substr(0, end));
    whole_lines.remove_prefix(end);
    whole_lines.remove_prefix(whole_lines.starts_with("\r\n") ? 2
                                                              : whole_lines.substr(0, 1).size());
  }
}

void NnfParser::read_line(std::string_view text) {
  std::string_view rest = text;
  const std::string_view keyword = take_word(rest);
  if (keyword.empty() || keyword == "c") return;
  const bool is_arc = keyword[0] >= '0' && keyword[0] <= '9';
  read_numbers(is_arc ? text : rest);
  if (keyword == "nnf") {
    read_header();
  } else if (declared_variables_ >= 0) {
    read_c2d(keyword);
  } else {
    read_d4(is_arc ? "" : keyword);
  }
}

void NnfParser::read_numbers(std::string_view text) {
  numbers_.clear();
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) {
    const auto [end, error] = std::from_chars(word.begin(), word.end(), numbers_.emplace_back());
    expect(error == std::errc() && end == word.end(), "expected whole numbers");
  }
}

void NnfParser::read_header() {
  expect(declared_variables_ < 0 && graph_.nodes.size() == 1, "a header must come first, once");
  expect(numbers_.size() == 3 && std::ranges::min(numbers_) >= 0,
         "the header takes the totals of nodes, arcs and variables");
  expect(numbers_[2] <= most_variables_, "the header's variables are past the limit");
  declared_nodes_ = numbers_[0];
  most_variables_ = declared_variables_ = numbers_[2];
}

// The nodes are numbered by their lines from 0, and the last is the root.
void NnfParser::read_c2d(std::string_view keyword) {
  expect(keyword == "L" || keyword == "A" || keyword == "O", "a node of c2d starts with L, A or O");
  expect(std::cmp_less_equal(graph_.nodes.size(), declared_nodes_),
         "the file has more nodes than its header declares");
  const std::uint32_t node = graph_.root = add_node(keyword == "O");
  if (keyword == "L") {
    expect(numbers_.size() == 1, "'L' takes one literal");
    add_arc(node, NnfGraph::kTrue, numbers_);
    return;
  }
  const std::size_t first = keyword == "O" ? 2 : 1;
  expect(numbers_.size() >= first && std::cmp_equal(numbers_[first - 1], numbers_.size() - first),
         "the node has another number of children than it says");
  for (const std::int64_t child : std::span(numbers_).subspan(first)) {
    expect(child >= 0 && std::cmp_less(child, node - 1),
           "a child must be a node of an earlier line");
    add_arc(node, static_cast<std::uint32_t>(child + 1), {});
  }
}

void NnfParser::read_d4(std::string_view keyword) {
  expect(!numbers_.empty() && numbers_.back() == 0, "the line has no closing 0");
  numbers_.pop_back();
  if (keyword.empty()) {
    expect(numbers_.size() >= 2, "an arc takes two nodes, any literals and a closing 0");
    const std::uint32_t source = d4_node(numbers_[0]);
    expect(!d4_leaves_[source - 1], "an arc cannot start at a node 't' or 'f'");
    add_arc(source, d4_node(numbers_[1]), std::span(numbers_).subspan(2));
    return;
  }
  const bool is_leaf = keyword == "t" || keyword == "f";
  expect(is_leaf || keyword == "o" || keyword == "a", "a node of d4 starts with o, a, t or f");
  expect(numbers_.size() == 1 && numbers_[0] >= 0, "a node takes its number and a closing 0");
  const std::uint32_t node = add_node(keyword == "o" || keyword == "f");
  expect(d4_nodes_.emplace(numbers_[0], node).second, "the node is declared twice");
  d4_leaves_.push_back(is_leaf);
}

std::uint32_t NnfParser::d4_node(std::int64_t number) const {
  const auto found = d4_nodes_.find(number);
  expect(found != d4_nodes_.end(), "the arc names a node that no earlier line declares");
  return found->second;
}

std::uint32_t NnfParser::add_node(bool is_disjunction) {
  expect(graph_.nodes.size() <= kMostNodes, "the circuit is past the limit of 50,000,000 nodes");
  graph_.nodes.push_back({is_disjunction, line_, {}});
  return static_cast<std::uint32_t>(graph_.nodes.size() - 1);
}

void NnfParser::add_arc(std::uint32_t source, std::uint32_t target,
                        std::span<const std::int64_t> literals) {
  expect(graph_.literals.size() < kMostArcs, "the circuit is past the limit of 200,000,000 arcs");
  for (const std::int64_t literal : literals) {
    expect(literal != 0 && literal >= -most_variables_ && literal <= most_variables_,
           "a literal is 0, or above the total of variables");
    const auto [entry, is_new] = variables_.try_emplace(std::abs(literal), variables_.size());
    if (is_new) graph_.names.push_back(static_cast<std::int32_t>(entry->first));
    graph_.literals.push(Lit(entry->second, literal < 0));
  }
  graph_.nodes[source].arcs.push_back({target, static_cast<std::uint32_t>(graph_.literals.size())});
  graph_.literals.close_clause();
}

// d4's format has no totals, so what gives away a file that is cut short is a loose node.
// Ganak, known by its node 0, declares the root first and leaves nodes that nothing reaches. But it
// writes all nodes before all arcs, so a cut leaves a node without any.
void NnfParser::find_d4_root() {
  std::vector<bool> has_parent(graph_.nodes.size());
  for (const NnfGraph::Node& node : graph_.nodes) {
    for (const NnfGraph::Arc arc : node.arcs) has_parent[arc.target] = true;
  }
  const bool is_ganak = d4_nodes_.contains(0);
  expect(is_ganak || d4_nodes_.contains(1),
         "there is no node 1, which is the root; is the file cut short?");
  graph_.root = is_ganak ? NnfGraph::kTrue + 1 : d4_nodes_.at(1);
  if (is_ganak && has_parent[graph_.root]) {
    const NnfGraph::Node& root = graph_.nodes[graph_.root];
    line_ = root.line;
    expect(d4_leaves_.front() && !root.is_disjunction,
           "with a node 0 the first node is the root, but an arc leads to it");
  }
  for (std::uint32_t node = 1; node < graph_.nodes.size(); ++node) {
    if (d4_leaves_[node - 1]) continue;
    line_ = graph_.nodes[node].line;
    expect(is_ganak || has_parent[node] || node == graph_.root,
           "no arc leads to the node; is the file cut short?");
    expect(!graph_.nodes[node].arcs.empty(), "the node has no arc; is the file cut short?");
  }
}

NnfGraph NnfParser::finish() {
  if (declared_variables_ < 0) {
    find_d4_root();
  } else {
    expect(declared_nodes_ > 0, "the header declares no node");
    expect(std::cmp_equal(declared_nodes_, graph_.nodes.size() - 1),
           "the file has fewer nodes than its header declares; is it cut short?");
  }
  return std::move(graph_);
}

}  // namespace bpe
