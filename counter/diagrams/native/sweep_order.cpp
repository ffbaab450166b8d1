#include "counter/diagrams/native/sweep_order.hpp"

#include <cstdint>
#include <queue>
#include <tuple>
#include <utility>

#include "bpe_core/native/occurrences.hpp"

namespace bpe {
namespace {

class Frontier {
 public:
  Frontier(const ClauseList& graph, double distance_weight, Effort& effort)
      : graph_(graph),
        edges_(graph),
        distance_weight_(distance_weight),
        effort_(effort),
        vertices_(graph.num_vars()) {
    for (Var var = 0; var < vertices_.size(); ++var)
      vertices_[var].unmet = 1 + edges_.of(var).size();
  }

  // Appends the part that holds the vertex, unless it has been crossed.
  void cross(Var inside, bool is_backward, std::vector<Var>& order) {
    if (vertices_[inside].is_done) return;
    Var start = farthest_from(farthest_from(inside));
    if (is_backward) start = farthest_from(start);
    for (meet(start); !queue_.empty();) {
      const Var var = std::get<Var>(queue_.top());
      queue_.pop();
      if (std::exchange(vertices_[var].is_done, true)) continue;
      order.push_back(var);
      meet(var);
      for_neighbours(var, [&](Var other) { meet(other); });
    }
  }

 private:
  struct Vertex {
    // From where the last search began.
    std::uint32_t distance = 0, search = 0;
    // Of itself and its neighbours, those that are neither live nor done.
    std::uint32_t unmet = 0;
    bool is_met = false, is_done = false;
  };

  template <class Visit>
  void for_neighbours(Var var, Visit visit) {
    for (const std::uint32_t edge : edges_.of(var))
      visit(graph_[edge][0].var() ^ graph_[edge][1].var() ^ var);
    effort_.spend(3 * edges_.of(var).size());
    effort_.poll_if_due();
  }

  Var farthest_from(Var start) {
    std::vector<Var> found{start};
    vertices_[start].distance = 0;
    vertices_[start].search = ++search_;
    for (std::size_t next = 0; next < found.size(); ++next) {
      const std::uint32_t distance = vertices_[found[next]].distance + 1;
      for_neighbours(found[next], [&](Var other) {
        if (std::exchange(vertices_[other].search, search_) == search_) return;
        vertices_[other].distance = distance;
        found.push_back(other);
      });
    }
    return found.back();
  }

  void meet(Var var) {
    if (std::exchange(vertices_[var].is_met, true)) return;
    const auto promote = [&](Var near) {
      Vertex& own = vertices_[near];
      --own.unmet;
      if (own.is_done) return;
      queue_.emplace((distance_weight_ * own.distance) - own.unmet, ++time_, near);
      effort_.spend(20);
    };
    for_neighbours(var, promote);
    promote(var);
  }

  const ClauseList& graph_;
  Occurrences edges_;
  double distance_weight_;
  Effort& effort_;
  std::vector<Vertex> vertices_;
  // Priorities only rise, so outdated entries come too late. Ties go to the latest.
  std::priority_queue<std::tuple<double, std::uint64_t, Var>> queue_;
  std::uint32_t search_ = 0;
  std::uint64_t time_ = 0;
};

}  // namespace

std::vector<Var> sweep_order(const ClauseList& graph, Var num_vars, double distance_weight,
                             bool is_backward, Effort& effort) {
  Frontier frontier(graph, distance_weight, effort);
  std::vector<Var> order;
  for (Var var = 0; var < graph.num_vars(); ++var) frontier.cross(var, is_backward, order);
  std::erase_if(order, [&](Var var) { return var >= num_vars; });
  return order;
}

}  // namespace bpe
