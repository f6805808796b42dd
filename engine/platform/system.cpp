#include "engine/platform/system.hpp"

#include <iconv.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <thread>

namespace lacuna::engine {

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::size_t usable_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return static_cast<std::size_t>(CPU_COUNT(&allowed));
  return std::max(1U, std::thread::hardware_concurrency());
}

bool flush_to_disk(std::FILE* file) { return std::fflush(file) == 0 && fsync(fileno(file)) == 0; }

Conversion convert_to_utf8(std::string_view bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  Conversion result{"", true, true};
  char* from = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  std::array<char, 16384> buffer;
  for (bool flushed = false; result.whole && !flushed;) {
    char* to = buffer.data();
    std::size_t room = buffer.size();
    flushed = left == 0;  // some code pages hold a letter back in case an accent follows
    result.whole = iconv(opened, flushed ? nullptr : &from, &left, &to, &room) != SIZE_MAX || errno == E2BIG;
    result.text.append(buffer.data(), to);
  }
  return result;
}

}  // namespace lacuna::engine
