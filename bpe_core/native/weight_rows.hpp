// The weight lines of a DIMACS file, as a row for each literal. What follows the literal is only
// compared: a callback reads each distinct text once, and gives it a code.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace bpe {

class WeightRows {
 public:
  // Gives a negative code to a text that is no weight.
  using CodeOf = std::function<std::int32_t(std::string_view)>;

  // From now on `scan` takes the lines that start with these words.
  void expect(std::vector<std::string> words) { words_ = std::move(words); }
  // False for any other line, and for one with a fault, which is left to the caller to explain.
  bool scan(std::uint64_t line, std::string_view text, const CodeOf& code_of);
  // Returns the line that gave the literal another code, or 0.
  std::uint64_t add(std::uint64_t line, std::int64_t literal, std::int32_t code);

  std::size_t num_scanned() const { return num_scanned_; }
  const std::vector<std::int64_t>& literals() const { return literals_; }
  const std::vector<std::int32_t>& codes() const { return codes_; }
  const std::vector<std::uint64_t>& lines() const { return lines_; }

 private:
  std::vector<std::string> words_;
  std::unordered_map<std::string, std::int32_t> code_by_text_;
  std::string key_;  // Kept for its memory.
  // Empty while the literals come in the order 1, -1, 2, -2, in which none can repeat.
  std::unordered_map<std::int64_t, std::size_t> row_by_literal_;
  std::vector<std::int64_t> literals_;
  std::vector<std::int32_t> codes_;
  std::vector<std::uint64_t> lines_;
  std::size_t num_scanned_ = 0;
};

}  // namespace bpe
