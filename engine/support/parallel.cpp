#include "engine/support/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <optional>

namespace lacuna::engine {

std::size_t worker_count(std::size_t requested) {
  return requested > 0 ? requested : static_cast<std::size_t>(tbb::info::default_concurrency());
}

void parallel_for(std::size_t count, std::size_t workers, const std::function<void(std::size_t, std::size_t)>& task) {
  workers = std::min(workers, count);
  if (workers <= 1) {
    for (std::size_t index = 0; index < count; ++index) task(0, index);
    return;
  }
  std::optional<tbb::global_control> more_than_cores;
  if (workers > worker_count(0)) more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, workers);
  std::atomic<std::size_t> next = 0;
  const auto work = [&](std::size_t worker) {
    try {
      for (std::size_t index = next++; index < count; index = next++) task(worker, index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  tbb::task_arena(static_cast<int>(workers)).execute([&] {
    tbb::parallel_for(std::size_t{0}, workers, work, tbb::simple_partitioner());
  });
}

}  // namespace lacuna::engine
