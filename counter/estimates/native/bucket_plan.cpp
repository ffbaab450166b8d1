#include "counter/estimates/native/bucket_plan.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <queue>
#include <tuple>
#include <utility>

namespace bpe {
namespace {

// Counting neighbours stops here, as it is done again after each change near a variable.
constexpr std::size_t kMostCounted = 64;

class BucketPlanner {
 public:
  BucketPlanner(BucketPlan& plan, const ClauseList& clauses, const std::vector<bool>& counted,
                unsigned width, const std::optional<std::vector<bool>>& model, Effort& effort)
      : plan_(plan),
        clauses_(clauses),
        counted_(counted),
        width_(width),
        model_(model),
        effort_(effort),
        holders_(counted.size()),
        num_holders_(counted.size()),
        keys_(counted.size()),
        is_done_(counted.size()),
        stamps_(counted.size()) {}

  void run() {
    for (std::size_t index = 0; index < clauses_.size(); ++index) {
      const bool fits = model_ || clauses_[index].size() <= width_;
      plan_.has_all_clauses &= fits;
      std::vector<Var> scope;
      for (const Lit lit : clauses_[index].first(fits ? clauses_[index].size() : 0)) {
        scope.push_back(lit.var());
      }
      std::ranges::sort(scope);
      add_scope(std::move(scope));
    }
    for (Var var = 0; var < counted_.size(); ++var) touched_.push_back(var);
    while (const std::optional<Var> var = next()) {
      if (model_ && neighbours(*var, width_).size() >= width_) {
        fix(std::ranges::max(seen_, {}, [&](Var other) { return num_holders_[other]; }));
        touched_.push_back(*var);
        keys_[*var].reset();
      } else {
        eliminate(*var);
      }
    }
    for (MiniBucket& bucket : plan_.buckets) {
      std::erase_if(bucket.rest, [&](Var var) { return plan_.is_fixed[var]; });
    }
  }

 private:
  // Whether it is counted, its neighbours, and itself.
  using Key = std::tuple<bool, std::size_t, Var>;

  void add_scope(std::vector<Var> scope) {
    for (const Var var : scope) {
      holders_[var].push_back(scopes_.size());
      ++num_holders_[var];
    }
    effort_.spend(10 + (4 * scope.size()));
    effort_.poll_if_due();
    scopes_.push_back(std::move(scope));
  }

  std::vector<Var> take_scope(std::uint32_t holder) {
    for (const Var var : scopes_[holder]) {
      --num_holders_[var];
      touched_.push_back(var);
    }
    return std::exchange(scopes_[holder], {});
  }

  // It may stop once it has found the `most`.
  const std::vector<Var>& neighbours(Var var, std::size_t most) {
    std::vector<std::uint32_t>& own = holders_[var];
    if (own.size() > 2 * num_holders_[var]) {
      std::erase_if(own, [&](std::uint32_t holder) { return scopes_[holder].empty(); });
    }
    seen_.clear();
    stamps_[var] = ++stamp_;
    for (auto holder = own.begin(); holder != own.end() && seen_.size() < most; ++holder) {
      for (const Var other : scopes_[*holder]) {
        if (std::exchange(stamps_[other], stamp_) != stamp_) seen_.push_back(other);
      }
      effort_.spend(2 + scopes_[*holder].size());
    }
    effort_.poll_if_due();
    return seen_;
  }

  std::optional<Var> next() {
    std::ranges::sort(touched_);
    touched_.erase(std::ranges::unique(touched_).begin(), touched_.end());
    for (const Var var : std::exchange(touched_, {})) {
      if (is_done_[var]) continue;
      std::size_t degree = num_holders_[var];
      if (degree < kMostCounted) degree = neighbours(var, kMostCounted).size();
      if (degree >= kMostCounted) degree = kMostCounted + num_holders_[var];
      const Key key{counted_[var], degree, var};
      if (std::exchange(keys_[var], key) != key) queue_.push(key);
    }
    while (!queue_.empty()) {
      const Key key = queue_.top();
      const Var var = std::get<2>(key);
      queue_.pop();
      effort_.spend(20);
      if (!is_done_[var] && keys_[var] == key) return var;
    }
    return std::nullopt;
  }

  // A clause that is left with one variable fixes that too, and the model agrees.
  void fix(Var first) {
    for (std::vector<Var> due{first}; !due.empty();) {
      const Var var = due.back();
      due.pop_back();
      if (is_done_[var]) continue;
      is_done_[var] = plan_.is_fixed[var] = true;
      const Lit held(var, !(*model_)[var]);  // NOLINT(bugprone-unchecked-optional-access)
      for (const std::uint32_t holder : holders_[var]) {
        std::vector<Var>& scope = scopes_[holder];
        const bool is_clause = holder < clauses_.size();
        if (scope.empty()) continue;
        effort_.spend(2 * scope.size());
        if (is_clause && std::ranges::count(clauses_[holder], held) > 0) {
          take_scope(holder);
          continue;
        }
        std::erase(scope, var);
        touched_.insert(touched_.end(), scope.begin(), scope.end());
        if (is_clause && scope.size() == 1) due.push_back(scope[0]);
      }
    }
  }

  // The mini-bucket from `first` on that grows least by the variables, or else a new one.
  MiniBucket& roomiest(std::size_t first, Var var, const std::vector<Var>& others) {
    std::vector<MiniBucket>& buckets = plan_.buckets;
    std::size_t best = buckets.size();
    std::size_t least = width_;
    std::vector<Var> widest = others;
    for (std::size_t at = first; at < buckets.size() && least > 0; ++at) {
      seen_.clear();
      std::ranges::set_union(buckets[at].rest, others, std::back_inserter(seen_));
      effort_.spend(2 * seen_.size());
      if (seen_.size() >= width_ || seen_.size() - buckets[at].rest.size() >= least) continue;
      least = seen_.size() - buckets[at].rest.size();
      best = at;
      widest = seen_;
    }
    effort_.poll_if_due();
    if (best == buckets.size()) buckets.push_back({var, {}, {}, {}});
    buckets[best].rest = std::move(widest);
    return buckets[best];
  }

  // The result of mini-bucket i is the scope that follows those of the clauses by i.
  void eliminate(Var var) {
    is_done_[var] = true;
    std::vector<std::uint32_t> own = std::exchange(holders_[var], {});
    std::erase_if(own, [&](std::uint32_t holder) { return scopes_[holder].empty(); });
    std::ranges::stable_sort(own, std::greater(), [&](auto at) { return scopes_[at].size(); });
    const std::size_t first = plan_.buckets.size();
    for (const std::uint32_t holder : own) {
      std::vector<Var> others = take_scope(holder);
      std::erase(others, var);
      MiniBucket& bucket = roomiest(first, var, others);
      if (holder < clauses_.size()) {
        bucket.clauses.push_back(holder);
      } else {
        bucket.children.push_back(holder - clauses_.size());
      }
    }
    if (own.empty()) plan_.buckets.push_back({var, {}, {}, {}});
    for (std::size_t at = first; at < plan_.buckets.size(); ++at) add_scope(plan_.buckets[at].rest);
  }

  BucketPlan& plan_;
  const ClauseList& clauses_;
  const std::vector<bool>& counted_;
  std::size_t width_;
  const std::optional<std::vector<bool>>& model_;
  Effort& effort_;
  // Of each clause and each result. It is empty once that is in a bucket, or true.
  std::vector<std::vector<Var>> scopes_;
  std::vector<std::vector<std::uint32_t>> holders_;
  std::vector<std::size_t> num_holders_;
  std::vector<std::optional<Key>> keys_;
  std::priority_queue<Key, std::vector<Key>, std::greater<>> queue_;
  std::vector<bool> is_done_;
  std::vector<Var> touched_, seen_;
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
};

}  // namespace

BucketPlan::BucketPlan(const ClauseList& clauses, const std::vector<bool>& counted, unsigned width,
                       const std::optional<std::vector<bool>>& model, Effort& effort)
    : is_fixed(counted.size()) {
  BucketPlanner(*this, clauses, counted, width, model, effort).run();
}

}  // namespace bpe
