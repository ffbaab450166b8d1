// What a kernel works through the models for.
#pragma once

#include <cstdint>

namespace bpe {

// Mirrors counter.question.Purpose. All but a count keep a map to the variables. For the best
// models, the largest term stands in place of each sum.
enum class Purpose : std::uint8_t { kCount, kSamples, kBest, kMarginals, kCircuit };

}  // namespace bpe
