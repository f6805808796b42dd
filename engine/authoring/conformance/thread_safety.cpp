#include <atomic>
#include <chrono>
#include <future>

#include "engine/authoring/conformance/checks.hpp"

namespace lacuna::conformance {

void require_thread_safety(const std::function<std::vector<double>(std::size_t thread)>& compute) {
  std::vector<std::vector<double>> alone(kThreads);
  for (std::size_t thread = 0; thread < kThreads; ++thread) alone[thread] = compute(thread);

  // Long enough for threads to interrupt each other even on one core.
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
  std::atomic<bool> agrees = true;
  std::vector<std::future<void>> threads;
  for (std::size_t thread = 0; thread < kThreads; ++thread) {
    threads.push_back(std::async(std::launch::async, [&, thread] {
      do {
        if (compute(thread) != alone[thread]) agrees = false;
      } while (agrees && std::chrono::steady_clock::now() < end);
    }));
  }
  for (std::future<void>& thread : threads) thread.get();
  require(agrees, "results change when threads run at once; look for a static or mutable variable");
}

}  // namespace lacuna::conformance
