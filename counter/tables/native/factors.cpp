#include "counter/tables/native/factors.hpp"

#include <algorithm>

namespace bpe {
namespace {

// For fewer cells, a constant costs more than the visits.
constexpr double kLeastCellsOfConstant = 8;
// Once a product in a cell is longer, its scope gets a new factor, or the work would be quadratic.
constexpr std::size_t kMostLimbs = 200;

Ratio quotient(const Gaussian& top, const Gaussian& bottom) {
  if (sgn(bottom.imag) == 0 && sgn(bottom.real) > 0) return {top, bottom.real};
  Ratio result{top, (bottom.real * bottom.real) + (bottom.imag * bottom.imag)};
  result.top *= Gaussian{bottom.real, -bottom.imag};
  return result;
}

// Whether the product has grown too long.
bool multiply_cell(FactorTable& factor, std::uint32_t cell, Ratio number) {
  std::uint32_t& code = factor.codes[cell];
  if (code == FactorTable::kForbidden) return false;
  if (code == FactorTable::kOne) {
    code = FactorTable::kFirstNumber + factor.numbers.size();
    factor.numbers.push_back(std::move(number));
    return false;
  }
  auto& [top, bottom] = factor.numbers[code - FactorTable::kFirstNumber];
  top *= number.top;
  bottom *= number.bottom;
  const auto limbs = [](const mpz_class& part) { return mpz_size(part.get_mpz_t()); };
  return limbs(top.real) + limbs(top.imag) + limbs(bottom) > kMostLimbs;
}

}  // namespace

double FactorTables::cells_of(std::span<const Node> scope) const {
  double cells = 1;
  for (const Node node : scope) cells *= model_.sizes[node];
  return cells;
}

FactorTable& FactorTables::factor_on(const std::vector<Node>& scope) {
  const auto [place, is_new] = open_.try_emplace(scope, model_.factors.size());
  if (is_new) {
    const auto cells = static_cast<std::size_t>(cells_of(scope));
    model_.factors.push_back({scope, std::vector(cells, FactorTable::kOne), {}});
  }
  return model_.factors[latest_ = place->second];
}

template <class SideOf>
std::span<const std::uint32_t> FactorTables::cells_in(const FactorTable& factor, SideOf side_of) {
  cells_.assign(1, 0);
  std::uint64_t stride = 1;
  for (std::size_t axis = 0; axis < factor.scope.size(); ++axis) {
    spread(cells_, side_of(axis), stride);
    stride *= model_.sizes[factor.scope[axis]];
  }
  return cells_;
}

void FactorTables::forbid(const Box& box) {
  scope_.clear();
  for (const Side& side : box) scope_.push_back(side.node);
  if (cells_of(scope_) > kFewCells && !open_.contains(scope_)) {
    model_.wide_clauses.push_back(box);
    return;
  }
  FactorTable& factor = factor_on(scope_);
  for (const auto cell : cells_in(factor, [&](std::size_t axis) { return box[axis].values; })) {
    factor.codes[cell] = FactorTable::kForbidden;
  }
}

void FactorTables::take_out(const Gaussian& top, const mpz_class& bottom) {
  if (top.real == bottom && sgn(top.imag) == 0) return;
  const mpz_class common = gcd(gcd(top.real, top.imag), bottom);
  model_.constants.push_back({{top.real / common, top.imag / common}, bottom / common});
}

bool FactorTables::multiply(const Pieces& pieces, double most_cells) {
  const Pieces::Piece& largest = *std::ranges::max_element(pieces.all(), {}, &Pieces::Piece::cells);
  unit_.set(pieces.bottom);
  if (largest.cells >= kLeastCellsOfConstant && !largest.top.is_zero()) unit_ = largest.top;
  for (const Pieces::Piece& piece : pieces.all())
    most_cells -= piece.top == unit_ ? 0 : piece.cells;
  if (most_cells < 0) return false;
  take_out(unit_, pieces.bottom);
  FactorTable& factor = factor_on(pieces.scope);
  bool is_full = false;
  for (const Pieces::Piece& piece : pieces.all()) {
    if (piece.top == unit_) continue;
    for (const auto cell : cells_in(factor, [&](std::size_t axis) { return piece.sides[axis]; })) {
      if (!piece.has_model) factor.codes[cell] = FactorTable::kForbidden;
      if (piece.has_model) is_full |= multiply_cell(factor, cell, quotient(piece.top, unit_));
    }
  }
  if (is_full) open_.erase(pieces.scope);
  return true;
}

}  // namespace bpe
