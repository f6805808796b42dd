#include "engine/platform/child_process.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <system_error>

namespace lacuna::engine {
namespace {

// The last byte of a child's message says how its work ended.
constexpr char kReturned = '\1';
constexpr char kThrew = '\2';

[[noreturn]] void be_child(const std::function<std::string()>& work, int pipe) {
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  std::string message;
  try {
    message = work() + kReturned;
  } catch (const std::exception& error) {
    message = std::string(error.what()) + kThrew;
  } catch (...) {
    message = std::string("an unknown exception was thrown") + kThrew;
  }
  _exit(write(pipe, message.data(), message.size()) < 0 ? 1 : 0);
}

/// Returns false if the pipe is still open when time is up.
bool read_until_closed(int pipe, double timeout_seconds, std::string& text) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(timeout_seconds);
  std::array<char, 4096> buffer;
  while (Clock::now() < deadline) {
    pollfd waiting{pipe, POLLIN, 0};
    if (poll(&waiting, 1, 50) <= 0) continue;
    const ssize_t count = read(pipe, buffer.data(), buffer.size());
    if (count <= 0) return true;
    text.append(buffer.data(), count);
  }
  return false;
}

}  // namespace

ChildResult run_in_child(const std::function<std::string()>& work, double timeout_seconds) {
  std::array<int, 2> ends{};
  std::fflush(nullptr);
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw std::system_error(errno, std::generic_category(), "a child process cannot be started");
  if (child == 0) be_child(work, ends[1]);

  close(ends[1]);
  std::string text;
  const bool finished = read_until_closed(ends[0], timeout_seconds, text);
  close(ends[0]);
  if (!finished) kill(child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);

  using End = ChildResult::End;
  if (!finished) return {End::hung, fmt::format("hung: timed out after {:g} s", timeout_seconds)};
  if (WIFSIGNALED(status))
    return {End::crashed, fmt::format("crashed with signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)))};
  if (text.empty())
    return {End::crashed, fmt::format("crashed: it ended the process with status {}", WEXITSTATUS(status))};
  return {text.back() == kReturned ? End::returned : End::threw, text.substr(0, text.size() - 1)};
}

}  // namespace lacuna::engine
