#include "core/laws/philox_stream.hpp"

// Where there are no 128-bit integers, Random123 leaves out Philox 4×64 unless it may multiply in halves.
#define R123_USE_MULHILO64_C99 1
#include <Random123/philox.h>

#include <algorithm>

namespace lacuna::core {

void PhiloxStream::uniform(Out values) {
  const r123::Philox4x64 generator;
  const r123::Philox4x64::key_type key{{key_[0], key_[1]}};
  for (std::size_t first = 0; first < values.size(); first += 4) {
    const auto bits = generator({{counter_[0]++, counter_[1], counter_[2], counter_[3]}}, key);
    for (std::size_t k = 0; k < std::min<std::size_t>(4, values.size() - first); ++k) {
      values[first + k] = (static_cast<double>(static_cast<std::int64_t>(bits.v[k] >> 12U)) + 0.5) * 0x1p-52;
    }
  }
}

std::size_t PhiloxStream::below(std::size_t bound) {
  double u = 0;
  uniform({&u, 1});
  return std::min(bound - 1, static_cast<std::size_t>(u * static_cast<double>(bound)));
}

}  // namespace lacuna::core
