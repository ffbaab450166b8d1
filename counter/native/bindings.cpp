#include "counter/native/bindings.hpp"

NB_MODULE(_native, module) {
  bpe::border::bind_buckets(module);
  bpe::border::bind_component_search(module);
  bpe::border::bind_disjoint_searches(module);
  bpe::border::bind_dnnf(module);
}
