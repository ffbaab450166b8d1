// Makes GMP throw std::bad_alloc where it would abort the process.
#pragma once

namespace bpe {

// GMP has one set of allocation functions for the process, so one call serves all kernels.
// Functions that another user of GMP has set are left in place.
void make_gmp_throw();

}  // namespace bpe
