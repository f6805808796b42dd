#include "engine/support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

#include "engine/platform/system.hpp"

// Threads are started for each call. A pool's library would add more to each start of the command than this costs.

namespace lacuna::engine {

std::size_t worker_count(std::size_t requested) { return requested > 0 ? requested : usable_cores(); }

void parallel_for(std::size_t count, std::size_t workers, const IndexedTask& task) {
  workers = std::min(workers, count);
  if (workers <= 1) {
    for (std::size_t index = 0; index < count; ++index) task(0, index);
    return;
  }
  std::atomic<std::size_t> next = 1;
  std::vector<std::pair<std::size_t, std::exception_ptr>> failures(workers, {count, nullptr});
  const auto work = [&](std::size_t worker) {
    std::size_t index = worker == 0 ? 0 : next++;
    try {
      for (; index < count; index = next++) task(worker, index);
    } catch (...) {
      next = count;
      failures[worker] = {index, std::current_exception()};
    }
  };
  {
    std::vector<std::jthread> threads;
    for (std::size_t worker = 1; worker < workers; ++worker) {
      try {
        threads.emplace_back(work, worker);
      } catch (const std::system_error&) {
        break;  // the threads that did start take all the work
      }
    }
    work(0);
  }
  const auto first = std::min_element(failures.begin(), failures.end(),
                                      [](const auto& a, const auto& b) { return a.first < b.first; });
  if (first->second) std::rethrow_exception(first->second);
}

void parallel_in_order(std::size_t count, std::size_t workers, const IndexedTask& prepare, const IndexedTask& finish) {
  std::mutex mutex;
  std::condition_variable turned;
  std::size_t turn = 0;
  std::size_t failed = count;
  constexpr std::size_t kMostWorkers = 6;  // more would only hold memory while they wait for their turn
  parallel_for(count, std::min(workers, kMostWorkers), [&](std::size_t worker, std::size_t index) {
    try {
      prepare(worker, index);
      std::unique_lock lock(mutex);
      turned.wait(lock, [&] { return turn == index || failed < index; });
      if (failed < index) return;
      lock.unlock();
      finish(worker, index);
      lock.lock();
      ++turn;
    } catch (...) {
      const std::lock_guard lock(mutex);
      failed = std::min(failed, index);
      turned.notify_all();
      throw;
    }
    turned.notify_all();
  });
}

}  // namespace lacuna::engine
