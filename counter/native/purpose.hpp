// What a kernel works through the models for.
#pragma once

#include <cstdint>

namespace bpe {

// Mirrors counter.question.Purpose. All but a count keep a way back to the variables.
enum class Purpose : std::uint8_t {
  kCount,
  kSums,
  // The largest term stands in place of each sum.
  kLargest,
};

}  // namespace bpe
