// Scans the clauses and XOR lines of a DIMACS file. Every other line goes to a callback, unread.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bpe {

class DimacsScanner {
 public:
  // Takes a line's number and its text from the first character that is not blank.
  using OtherLine = std::function<void(std::uint64_t, std::string_view)>;
  // A word that is not a literal of the declared variables.
  struct BadWord {
    std::uint64_t line;
    std::string word;
  };

  // Scans text that does not end inside a word or a line for the callback.
  std::optional<BadWord> scan(std::string_view text, const OtherLine& other_line);
  // Allows literals up to `num_vars`. Before this call, and after one with -1, all are bad words.
  void declare(std::int64_t num_vars) { num_vars_ = num_vars; }
  // From now on a line with a relation, as in python-sat's "1 2 3 <= 2", goes to the callback.
  void allow_bounds() { allows_bounds_ = true; }
  void close_clause() { offsets_.push_back(static_cast<std::int64_t>(literals_.size())); }

  std::uint64_t line() const { return line_; }
  // The line of the last literal.
  std::uint64_t clause_line() const { return clause_line_; }
  std::size_t num_clauses() const { return offsets_.size() - 1; }
  std::size_t num_literals() const { return literals_.size(); }
  std::size_t num_parities() const { return parities_.size(); }
  bool clause_open() const {
    return std::cmp_not_equal(offsets_.back(), literals_.size()) ||
           (!parities_.empty() && std::cmp_equal(parities_.back(), num_clauses()));
  }
  // The places among the clauses of those that began with an "x".
  std::vector<std::int64_t> take_parities() { return std::move(parities_); }
  std::vector<std::int32_t> take_literals() { return std::move(literals_); }
  std::vector<std::int64_t> take_offsets() { return std::move(offsets_); }

 private:
  const char* scan_literal(const char* next, const char* end);
  bool starts_parity(const char* next, const char* end) const;
  const char* pass_line(const char* next, const char* end, const OtherLine& other_line) const;

  std::vector<std::int32_t> literals_;
  std::vector<std::int64_t> parities_;
  std::vector<std::int64_t> offsets_{0};
  std::int64_t num_vars_ = -1;
  std::uint64_t line_ = 1;
  std::uint64_t clause_line_ = 0;
  bool at_line_start_ = true;
  bool allows_bounds_ = false;
};

// Appends clauses as DIMACS lines.
void print_clauses(const std::int32_t* literals, const std::int64_t* offsets, std::size_t clauses,
                   std::string& text);

}  // namespace bpe
