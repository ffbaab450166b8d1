#include "bpe_core/native/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "bpe_core/native/bit_row.hpp"
#include "bpe_core/native/parities.hpp"

namespace bpe {
namespace {

// A word that is kept costs so many ticks, which makes the effort a bound on the memory too.
constexpr std::uint64_t kTicksPerKeptWord = 16;

struct SparseRow {
  enum State : std::uint8_t { kOpen, kLeft, kUsed };
  std::vector<Var> vars;
  bool is_odd = true;
  State state = kOpen;

  double literals_as_clauses() const {
    const auto size = static_cast<int>(vars.size());
    return vars.size() > kMostParitySize ? HUGE_VAL : std::ldexp(size, size - 1);
  }
  void add_to(ClauseList& rows) const {
    for (const Var var : vars) rows.push(Lit(var, !is_odd && var == vars[0]));
    rows.close_clause();
  }
};

// The rows of one component as bit sets, in echelon form.
class DenseSystem {
 public:
  // `columns` is by variable, and holds no column before or after.
  DenseSystem(std::vector<std::uint32_t>& columns, Effort& effort)
      : columns_(columns), effort_(effort) {}
  DenseSystem(const DenseSystem&) = delete;
  DenseSystem& operator=(const DenseSystem&) = delete;
  ~DenseSystem() {
    for (const Var var : vars_) columns_[var] = BitRow::kNoColumn;
  }

  template <class IsEligible>
  void insert(const SparseRow& given, IsEligible is_eligible) {
    BitRow row;
    row.is_odd = given.is_odd;
    for (const Var var : given.vars) {
      if (columns_[var] == BitRow::kNoColumn) add_column(var, is_eligible(var));
      row.flip(columns_[var]);
    }
    std::uint32_t lead = row.next_in(eligible_);
    for (; lead != BitRow::kNoColumn && is_pivot(lead); lead = row.next_in(eligible_, lead))
      add(row, by_lead_[lead]);
    effort_.spend(kTicksPerKeptWord * (4 + row.num_words()));
    if (lead != BitRow::kNoColumn) {
      by_lead_[lead] = std::move(row);
    } else if (row.num_words() > 0 || row.is_odd) {
      rest.push_back(sparse(row));
    }
  }

  void substitute_back() {
    for (std::uint32_t lead = by_lead_.size(); lead-- > 0 && !effort_.exhausted();) {
      BitRow& row = by_lead_[lead];
      for (std::uint32_t at = lead; (at = row.next_in(eligible_, at + 1)) != BitRow::kNoColumn;) {
        if (is_pivot(at)) add(row, by_lead_[at]);
        effort_.spend(kTicksPerKeptWord / 8);
      }
    }
  }

  void add_pivots(Echelon& result, bool with_rows) {
    for (std::uint32_t lead = 0; lead < by_lead_.size(); ++lead) {
      if (!is_pivot(lead)) continue;
      result.pivots.emplace_back(vars_[lead], false);
      if (with_rows) sparse(by_lead_[lead]).add_to(result.pivot_rows);
    }
  }

  // The sums that hold no eligible variable.
  std::vector<SparseRow> rest;

 private:
  bool is_pivot(std::uint32_t column) const { return by_lead_[column].num_words() > 0; }
  void add(BitRow& row, const BitRow& other) {
    row.add(other);
    effort_.spend(2 + (std::max(row.num_words(), other.num_words()) / 12));
  }
  void add_column(Var var, bool is_eligible) {
    columns_[var] = vars_.size();
    if (vars_.size() % 64 == 0) eligible_.push_back(0);
    if (is_eligible) eligible_.back() |= std::uint64_t{1} << (vars_.size() % 64);
    vars_.push_back(var);
    by_lead_.emplace_back();
  }
  SparseRow sparse(const BitRow& row) {
    SparseRow result{{}, row.is_odd};
    row.for_each([&](std::size_t column) { result.vars.push_back(vars_[column]); });
    std::ranges::sort(result.vars);
    effort_.spend(kTicksPerKeptWord * result.vars.size() / 2);
    effort_.poll_if_due();
    return result;
  }

  std::vector<std::uint32_t>& columns_;
  Effort& effort_;
  std::vector<Var> vars_;
  std::vector<std::uint64_t> eligible_;
  std::vector<BitRow> by_lead_;
};

class Gauss {
 public:
  Gauss(const ClauseList& rows, const std::vector<std::uint8_t>& ranks, Goal goal, Effort& effort)
      : ranks_(ranks),
        goal_(goal),
        effort_(effort),
        rows_(rows.size()),
        holders_(rows.num_vars()),
        columns_(rows.num_vars(), BitRow::kNoColumn),
        var_searches_(rows.num_vars()) {
    for (std::size_t index = 0; index < rows.size(); ++index) {
      for (const Lit lit : rows[index]) {
        rows_[index].vars.push_back(lit.var());
        rows_[index].is_odd = rows_[index].is_odd != lit.negative();
      }
      std::ranges::sort(rows_[index].vars);
    }
    result_.is_untouched.resize(rows.size());
  }

  Echelon run() {
    const std::uint8_t last = ranks_.empty() ? 0 : std::ranges::max(ranks_);
    for (unsigned rank = 1; rank <= last; ++rank) pivot_on(rank);
    for (std::size_t index = 0; index < rows_.size(); ++index) {
      if (rows_[index].state == SparseRow::kUsed) continue;
      if (index < result_.is_untouched.size()) {
        result_.is_untouched[index] = 1;
      } else {
        rows_[index].add_to(result_.sums);
      }
    }
    return std::move(result_);
  }

 private:
  bool is_open(std::uint32_t index) const { return rows_[index].state == SparseRow::kOpen; }

  void pivot_on(unsigned rank) {
    for (std::vector<std::uint32_t>& holders : holders_) holders.clear();
    for (std::uint32_t index = 0; index < rows_.size(); ++index) {
      if (!is_open(index)) continue;
      for (const Var var : rows_[index].vars) {
        if (ranks_[var] == rank) holders_[var].push_back(index);
      }
      effort_.spend(10 * rows_[index].vars.size());
    }
    peel();
    row_searches_.resize(rows_.size());
    for (const std::vector<std::uint32_t>& holders : holders_) {
      const auto open = std::ranges::find_if(holders, [&](auto index) { return is_open(index); });
      if (open != holders.end()) solve(component_from(component_from(*open).back()), rank);
    }
  }

  void peel() {
    std::vector<std::size_t> counts;
    std::vector<Var> lone;
    for (const std::vector<std::uint32_t>& holders : holders_) {
      if (holders.size() == 1) lone.push_back(counts.size());
      counts.push_back(holders.size());
    }
    while (!lone.empty()) {
      const Var pivot = lone.back();
      lone.pop_back();
      if (counts[pivot] != 1) continue;
      SparseRow& row =
          rows_[*std::ranges::find_if(holders_[pivot], [&](auto index) { return is_open(index); })];
      row.state = SparseRow::kUsed;
      result_.pivots.emplace_back(pivot, false);
      if (goal_ >= Goal::kEchelon) row.add_to(result_.pivot_rows);
      for (const Var var : row.vars) {
        if (counts[var] == 0) continue;  // It has another rank.
        if (--counts[var] == 1) lone.push_back(var);
      }
    }
  }

  // The open rows that variables of the present rank connect, breadth first.
  std::vector<std::uint32_t> component_from(std::uint32_t start) {
    std::vector<std::uint32_t> found{start};
    row_searches_[start] = ++search_;
    for (std::size_t next = 0; next < found.size(); ++next) {
      for (const Var var : rows_[found[next]].vars) {
        if (std::exchange(var_searches_[var], search_) == search_) continue;
        for (const std::uint32_t index : holders_[var]) {
          if (is_open(index) && std::exchange(row_searches_[index], search_) != search_)
            found.push_back(index);
        }
      }
    }
    return found;
  }

  void solve(const std::vector<std::uint32_t>& component, unsigned rank) {
    for (const std::uint32_t index : component) rows_[index].state = SparseRow::kLeft;
    DenseSystem system(columns_, effort_);
    double saved = 0;
    for (const std::uint32_t index : component) {
      if (effort_.exhausted()) return;
      system.insert(rows_[index], [&](Var var) { return ranks_[var] == rank; });
      saved += rows_[index].literals_as_clauses();
    }
    for (const SparseRow& row : system.rest) saved -= row.literals_as_clauses();
    if (goal_ == Goal::kShorterRest && saved < 0) return;
    if (goal_ == Goal::kReduced) system.substitute_back();
    system.add_pivots(result_, goal_ >= Goal::kEchelon);
    for (const std::uint32_t index : component) rows_[index] = {{}, true, SparseRow::kUsed};
    std::ranges::move(system.rest, std::back_inserter(rows_));
  }

  const std::vector<std::uint8_t>& ranks_;
  Goal goal_;
  Effort& effort_;
  // The given rows, and then sums.
  std::vector<SparseRow> rows_;
  // By variable of the present rank.
  std::vector<std::vector<std::uint32_t>> holders_;
  std::vector<std::uint32_t> columns_;
  // The last search that has met each.
  std::vector<std::uint32_t> var_searches_, row_searches_;
  std::uint32_t search_ = 0;
  Echelon result_;
};

}  // namespace

Echelon eliminate_in_parities(const ClauseList& rows, const std::vector<std::uint8_t>& ranks,
                              Goal goal, Effort& effort) {
  return Gauss(rows, ranks, goal, effort).run();
}

}  // namespace bpe
