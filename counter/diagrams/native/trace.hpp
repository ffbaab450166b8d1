// A built diagram as a smooth circuit over the counted inputs, which then answers any question.
#pragma once

#include "counter/diagrams/native/builder.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

Dnnf to_dnnf(Builder& built);

}  // namespace bpe
