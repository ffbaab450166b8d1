#include "bpe_core/native/equivalences.hpp"

#include <algorithm>
#include <limits>

#include "bpe_core/native/occurrences.hpp"

namespace bpe {
namespace {

ClauseList binary_clauses(const ClauseList& clauses) {
  ClauseList binaries(clauses.num_vars());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    if (clauses[index].size() == 2) binaries.add(clauses[index]);
  }
  return binaries;
}

class ImplicationGraph {
 public:
  ImplicationGraph(const ClauseList& clauses, const std::vector<std::uint8_t>& ranks)
      : binaries_(binary_clauses(clauses)),
        occurrences_(binaries_),
        ranks_(ranks),
        lows_(2 * std::size_t{clauses.num_vars()}, kUnvisited),
        representatives_(clauses.num_vars()) {}

  std::vector<Lit> run() {
    for (std::uint32_t code = 0; code < lows_.size(); ++code) {
      if (lows_[code] == kUnvisited) search_from(Lit::from_code(code));
    }
    return std::move(representatives_);
  }

 private:
  static constexpr std::uint32_t kUnvisited = 0;
  static constexpr std::uint32_t kClosed = std::numeric_limits<std::uint32_t>::max();
  struct Visit {
    Lit lit;
    std::uint32_t height;  // of `open_` with this literal on top
    std::uint32_t edge;
  };

  void enter(Lit lit) {
    open_.push_back(lit);
    lows_[lit.code()] = static_cast<std::uint32_t>(open_.size());
    path_.push_back({lit, lows_[lit.code()], 0});
  }

  void search_from(Lit start) {
    for (enter(start); !path_.empty();) {
      Visit& visit = path_.back();
      std::uint32_t& low = lows_[visit.lit.code()];
      const auto edges = occurrences_.of(~visit.lit);
      if (visit.edge == edges.size()) {
        if (low == visit.height) close_class(visit.height - 1);
        path_.pop_back();
        continue;
      }
      const Literals clause = binaries_[edges[visit.edge]];
      const Lit next = clause[clause[0] == ~visit.lit ? 1 : 0];
      if (lows_[next.code()] == kUnvisited) {
        enter(next);
      } else {
        low = std::min(low, lows_[next.code()]);
        ++visit.edge;
      }
    }
  }

  void close_class(std::size_t start) {
    const Literals members = Literals(open_).subspan(start);
    const Lit best = *std::min_element(members.begin(), members.end(), [&](Lit a, Lit b) {
      return std::pair(ranks_[b.var()], a) < std::pair(ranks_[a.var()], b);
    });
    for (const Lit lit : members) {
      lows_[lit.code()] = kClosed;
      representatives_[lit.var()] = lit.negative() ? ~best : best;
    }
    representatives_[best.var()] = Lit(best.var(), false);
    open_.resize(start);
  }

  ClauseList binaries_;
  Occurrences occurrences_;
  const std::vector<std::uint8_t>& ranks_;
  std::vector<std::uint32_t> lows_;
  std::vector<Lit> open_;
  std::vector<Visit> path_;
  std::vector<Lit> representatives_;
};

}  // namespace

std::vector<Lit> find_representatives(const ClauseList& clauses,
                                      const std::vector<std::uint8_t>& ranks) {
  return ImplicationGraph(clauses, ranks).run();
}

}  // namespace bpe
