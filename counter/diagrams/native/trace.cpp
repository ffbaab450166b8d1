#include "counter/diagrams/native/trace.hpp"

#include <array>
#include <bit>
#include <unordered_map>

namespace bpe {
namespace {

class Tracer {
 public:
  explicit Tracer(Builder& built)
      : built_(built),
        circuit_(built.circuit()),
        forest_(built.forest()),
        dnnf_(circuit_.num_variables()),
        factors_(2 * forest_.size()),
        is_needed_(factors_.size()),
        choices_(circuit_.size()) {
    for (const auto [gate, end_level] : built.layout().modules) {
      is_needed_[built.diagram_of(gate)] = true;
      if (gate != circuit_.gates().back()) is_needed_[complement(built.diagram_of(gate))] = true;
    }
    for (Edge edge = factors_.size(); edge-- > 2;) {
      if (is_needed_[edge]) is_needed_[child(edge, false)] = is_needed_[child(edge, true)] = true;
    }
  }

  // The nodes of a module follow those of the one before.
  Dnnf run() {
    std::vector<bool> is_placed(circuit_.size());
    for (const Var leaf : built_.layout().leaves) is_placed[leaf] = true;
    std::vector<Factor> root;
    for (Var var = 0; var < circuit_.num_variables(); ++var) {
      if (circuit_.is_hidden(var)) continue;
      choices_[var] = {Lit(var, true).code(), Lit(var, false).code(), dnnf_.free(var)};
      if (!is_placed[var]) root.push_back(dnnf_.free(var));
    }
    Edge edge = 2;
    for (const auto [gate, end_level] : built_.layout().modules) {
      const Var first_level = std::exchange(end_level_, end_level);
      for (; edge < factors_.size() && forest_.level(edge) < end_level; ++edge) {
        if (is_needed_[edge]) add(edge);
      }
      for (const bool value : {false, true}) {
        const Edge top = complement(built_.diagram_of(gate), !value);
        if (top == kFalse || !is_needed_[top]) continue;
        choices_[gate][value ? 1 : 0] = product({free(first_level, level(top)), factor(top)});
      }
      choices_[gate][kEither] = free(first_level, end_level);
    }
    const Var top = circuit_.gates().back();
    if (choices_[top][1] != kNothing) root.push_back(choices_[top][1]);
    if (built_.diagram_of(top) != kFalse) dnnf_.add_branch(root);
    dnnf_.close_node();
    return std::move(dnnf_);
  }

 private:
  static constexpr Factor kNothing = ~Factor{};
  static constexpr std::size_t kEither = 2;
  // For a leaf that is false, true, or either.
  struct Choices : std::array<Factor, 3> {
    Choices(Factor a = kNothing, Factor b = kNothing, Factor c = kNothing) : array{a, b, c} {}
  };

  Edge child(Edge edge, bool value) const {
    return complement(value ? forest_.node(edge).high : forest_.node(edge).low, edge % 2 != 0);
  }
  Var level(Edge edge) const { return std::min(forest_.level(edge), end_level_); }
  Factor factor(Edge edge) const { return edge == kTrue ? kNothing : factors_[edge]; }
  const Choices& choices_at(Var level) const { return choices_[built_.layout().leaves[level]]; }

  void add_branch(std::array<Factor, 3> factors) {
    dnnf_.add_branch({factors.begin(), std::remove(factors.begin(), factors.end(), kNothing)});
  }

  Factor product(std::array<Factor, 2> factors) {
    if (factors[0] == kNothing || factors[1] == kNothing) return std::ranges::min(factors);
    return dnnf_.add_product(factors);
  }

  // The levels from `first` up to `end`, with any values. Halves at round numbers are often shared.
  // NOLINTNEXTLINE(misc-no-recursion): twice the bits of a level at most.
  Factor free(Var first, Var end) {
    if (end - first <= 1) return end == first ? kNothing : choices_at(first)[kEither];
    const std::uint64_t key = std::uint64_t{first} << 32U | end;
    if (const auto found = ranges_.find(key); found != ranges_.end()) return found->second;
    const Var middle = (end - 1) & -std::bit_floor(first ^ (end - 1));
    const Factor factor = product({free(first, middle), free(middle, end)});
    return ranges_[key] = factor;
  }

  void add(Edge edge) {
    const Var own = forest_.level(edge);
    const std::array gaps{free(own + 1, level(child(edge, false))),
                          free(own + 1, level(child(edge, true)))};
    for (const std::size_t value : {0, 1}) {
      const Edge below = child(edge, value == 1);
      if (below != kFalse) add_branch({choices_at(own)[value], gaps[value], factor(below)});
    }
    factors_[edge] = dnnf_.close_node();
    built_.effort().spend(30);
    built_.effort().poll_if_due();
  }

  Builder& built_;
  const AndGraph& circuit_;
  const Forest& forest_;
  Dnnf dnnf_;
  // By edge.
  std::vector<Factor> factors_;
  std::vector<bool> is_needed_;
  std::vector<Choices> choices_;  // by vertex
  std::unordered_map<std::uint64_t, Factor> ranges_;
  Var end_level_ = 0;  // of the module in hand
};

}  // namespace

Dnnf to_dnnf(Builder& built) { return Tracer(built).run(); }

}  // namespace bpe
