// On a table of a million rows, page faults cost more than the arithmetic. So the command asks for huge pages for large
// arrays, and keeps freed memory for reuse. The library leaves such choices to the program that links it.
#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <new>

// Eigen's matrices come straight from malloc, so this cannot wait for the first large array.
static const bool keeps_freed_memory = mallopt(M_MMAP_THRESHOLD, 32 << 20) + mallopt(M_TRIM_THRESHOLD, 256 << 20) == 2;

void* operator new(std::size_t size) {
  constexpr std::size_t kPage = 4096;
  constexpr std::size_t kLarge = 1U << 21U;
  // The heap beyond an array is advised too: a page that malloc touches first can no longer be a huge one.
  constexpr int kAhead = 24 << 20;
  if (size >= kLarge && keeps_freed_memory) {
    static std::once_flag padded;
    std::call_once(padded, [] { mallopt(M_TOP_PAD, 2 * kAhead); });
  }
  void* memory = std::malloc(size > 0 ? size : 1);
  if (memory == nullptr) throw std::bad_alloc();
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(memory) % kPage;
  if (size >= kLarge) madvise(static_cast<char*>(memory) - offset, size + offset + kAhead, MADV_HUGEPAGE);
  return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
