// The top-down pass through the tables: from the last to the first, each gives values to the nodes
// that it has summed out. Then come the variables of the clusters.
#pragma once

#include <memory>

#include "counter/native/descent.hpp"
#include "counter/tables/native/walks.hpp"

namespace bpe {

// The program must keep its tables, and outlive the result. It holds one slice at a time.
std::unique_ptr<Descent> descend_tables(const Program& program, VectorPath path, Effort& effort);

}  // namespace bpe
