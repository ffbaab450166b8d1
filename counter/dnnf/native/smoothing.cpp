#include "counter/dnnf/native/smoothing.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>
#include <vector>

namespace bpe {
namespace {

constexpr std::size_t kMostBytes = std::size_t{1} << 32U;

// The variables below a node, and the literals that hold in all its models, 64 to a word.
struct Word {
  std::uint64_t variables = 0;
  std::uint64_t positive = 0;
  std::uint64_t negative = 0;
};
using Summary = std::vector<Word>;

class Smoother {
 public:
  Smoother(const NnfGraph& graph, std::uint64_t& line, Effort& effort)
      : graph_(graph),
        line_(line),
        effort_(effort),
        dnnf_(static_cast<Var>(graph.names.size())),
        words_((graph.names.size() + 63) / 64),
        states_(graph.nodes.size()) {}

  Dnnf run() {
    for (const std::uint32_t node : children_first()) {
      line_ = graph_.nodes[node].line;
      build(graph_.nodes[node], states_[node]);
      for (const NnfGraph::Arc arc : graph_.nodes[node].arcs) {
        if (--states_[arc.target].parents == 0) release(states_[arc.target].summary);
      }
    }
    const State& root = states_[graph_.root];
    if (root.is_false) {
      dnnf_ = Dnnf(dnnf_.num_vars());
    } else {
      Summary all(words_, {~std::uint64_t{0}, 0, 0});
      factors_.assign(1, root.factor);
      add_branch(all, root.summary);
    }
    dnnf_.close_node();
    return std::move(dnnf_);
  }

 private:
  enum class Visit : std::uint8_t { kNew, kOpen, kDone };
  struct State {
    Summary summary;
    std::uint32_t parents = 0;  // that are still to be built
    Factor factor = 0;
    bool is_false = false;
    Visit visit = Visit::kNew;
  };

  std::vector<std::uint32_t> children_first() {
    std::vector<std::uint32_t> order;
    std::vector<std::pair<std::uint32_t, std::size_t>> path{{graph_.root, 0}};
    while (!path.empty()) {
      const auto [node, next] = path.back();
      states_[node].visit = Visit::kOpen;
      if (next == graph_.nodes[node].arcs.size()) {
        states_[node].visit = Visit::kDone;
        order.push_back(node);
        path.pop_back();
        continue;
      }
      const std::uint32_t child = graph_.nodes[node].arcs[path.back().second++].target;
      line_ = graph_.nodes[child].line;
      if (states_[child].visit == Visit::kOpen)
        throw std::invalid_argument("the node is on a cycle");
      if (states_[child].parents++ == 0) path.emplace_back(child, 0);
    }
    return order;
  }

  Summary allocate() {
    if ((++summaries_ * words_ * sizeof(Word)) + dnnf_.bytes() > kMostBytes) {
      throw std::invalid_argument("checking the circuit is past the limit of 4 GB");
    }
    return Summary(words_);
  }
  void release(Summary& summary) {
    summaries_ -= summary.empty() ? 0 : 1;
    summary = Summary();
  }
  void spend_a_pass() {
    effort_.spend(8 + words_);
    effort_.poll_if_due();
  }

  static void conjoin(Word& sum, const Word& part) {
    if ((sum.variables & part.variables) != 0) {
      throw std::invalid_argument(
          "the node is not decomposable: two of its parts share a variable");
    }
    sum = {sum.variables | part.variables, sum.positive | part.positive,
           sum.negative | part.negative};
  }

  void conjoin(Summary& sum, NnfGraph::Arc arc) {
    spend_a_pass();
    const Summary& below = states_[arc.target].summary;
    for (std::size_t at = 0; at < words_; ++at) conjoin(sum[at], below[at]);
    for (const Lit lit : graph_.literals[arc.literals]) {
      const std::uint64_t bit = std::uint64_t{1} << (lit.var() % 64);
      conjoin(sum[lit.var() / 64], {bit, lit.negative() ? 0 : bit, lit.negative() ? bit : 0});
    }
  }

  void push_factors(NnfGraph::Arc arc) {
    for (const Lit lit : graph_.literals[arc.literals]) factors_.push_back(lit.code());
    if (!graph_.nodes[arc.target].arcs.empty()) factors_.push_back(states_[arc.target].factor);
  }

  // The factors in hand, and the variables that they lack as free ones.
  void add_branch(const Summary& wanted, const Summary& present) {
    for (std::size_t at = 0; at < words_; ++at) {
      for (auto rest = wanted[at].variables & ~present[at].variables; rest != 0; rest &= rest - 1) {
        const auto var = static_cast<Var>((64 * at) + std::countr_zero(rest));
        if (var < dnnf_.num_vars()) factors_.push_back(dnnf_.free(var));
      }
    }
    dnnf_.add_branch(factors_);
    factors_.clear();
  }

  void build(const NnfGraph::Node& node, State& state) {
    std::vector<NnfGraph::Arc> arcs = node.arcs;
    const bool has_false =
        std::erase_if(arcs, [&](NnfGraph::Arc arc) { return states_[arc.target].is_false; }) > 0;
    state.is_false = node.is_disjunction ? arcs.empty() : has_false;
    if (state.is_false) return;
    state.summary = allocate();
    if (node.is_disjunction) {
      build_disjunction(arcs, state.summary);
    } else {
      for (const NnfGraph::Arc arc : arcs) {
        conjoin(state.summary, arc);
        push_factors(arc);
      }
      add_branch(state.summary, state.summary);
    }
    state.factor = dnnf_.close_node();
  }

  void build_disjunction(const std::vector<NnfGraph::Arc>& arcs, Summary& whole) {
    std::vector<Summary> parts;
    std::ranges::fill(whole, Word{0, ~std::uint64_t{0}, ~std::uint64_t{0}});
    for (const NnfGraph::Arc arc : arcs) {
      Summary part = allocate();
      conjoin(part, arc);
      for (const Summary& earlier : parts) require_exclusive(earlier, part);
      for (std::size_t at = 0; at < words_; ++at) {
        whole[at] = {whole[at].variables | part[at].variables,
                     whole[at].positive & part[at].positive,
                     whole[at].negative & part[at].negative};
      }
      parts.push_back(std::move(part));
    }
    for (std::size_t which = 0; which < arcs.size(); ++which) {
      push_factors(arcs[which]);
      add_branch(whole, parts[which]);
      release(parts[which]);
    }
  }

  void require_exclusive(const Summary& one, const Summary& other) {
    spend_a_pass();
    for (std::size_t at = 0; at < words_; ++at) {
      if (((one[at].positive & other[at].negative) | (one[at].negative & other[at].positive)) != 0)
        return;
    }
    throw std::invalid_argument(
        "the node is no decision: two of its parts hold no opposite literals");
  }

  const NnfGraph& graph_;
  std::uint64_t& line_;
  Effort& effort_;
  Dnnf dnnf_;
  std::size_t words_;
  std::size_t summaries_ = 0;
  std::vector<State> states_;
  std::vector<Factor> factors_;
};

}  // namespace

Dnnf smooth_circuit(const NnfGraph& graph, std::uint64_t& line, Effort& effort) {
  return Smoother(graph, line, effort).run();
}

}  // namespace bpe
