#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace lacuna::engine {

/// The number of workers for a request; 0 means one for each core.
std::size_t worker_count(std::size_t requested);

/// Takes a worker and an index.
using IndexedTask = std::function<void(std::size_t, std::size_t)>;

/// Calls `task(worker, index)` for each index below `count`. No two calls share a worker at one time, and index 0 runs
/// on the calling thread. Tasks must write their results by index, so that the outcome does not depend on the threads.
/// If several throw, the lowest index wins.
void parallel_for(std::size_t count, std::size_t workers, const IndexedTask& task);
/// The same for `prepare`. Each index's worker then calls `finish`, once all lower indices have finished.
void parallel_in_order(std::size_t count, std::size_t workers, const IndexedTask& prepare, const IndexedTask& finish);

/// State that each worker makes on first use, on its own thread.
template <class State>
class PerWorker {
 public:
  PerWorker(std::size_t workers, std::function<std::unique_ptr<State>()> make)
      : states_(workers), make_(std::move(make)) {}

  State& operator[](std::size_t worker) {
    if (!states_[worker]) states_[worker] = make_();
    return *states_[worker];
  }

 private:
  std::vector<std::unique_ptr<State>> states_;
  std::function<std::unique_ptr<State>()> make_;
};

}  // namespace lacuna::engine
