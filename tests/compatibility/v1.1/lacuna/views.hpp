// The plain values that cross the plugin boundary. Their layout never changes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace lacuna {

/// A borrowed array. Unless a call says otherwise, it is valid until that call returns.
template <class T>
class Span {
 public:
  constexpr Span() = default;
  constexpr Span(T* data, std::size_t size) : data_(data), size_(size) {}

  template <class Container>
  requires std::is_convertible_v<decltype(std::declval<Container&>().data()), T*>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): copying a Span this way is harmless
  constexpr Span(Container&& values) : data_(values.data()), size_(values.size()) {}

  constexpr T* data() const { return data_; }
  constexpr std::size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr T* begin() const { return data_; }
  constexpr T* end() const { return data_ + size_; }
  constexpr T& operator[](std::size_t index) const { return data_[index]; }
  constexpr Span slice(std::size_t first, std::size_t count) const { return {data_ + first, count}; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

/// Arrays that a call reads and writes. An `Out` never overlaps another argument.
using In = Span<const double>;
using Out = Span<double>;

/// A level of a factor, counted from 0.
using Level = std::int32_t;
inline constexpr Level kUnknownLevel = -1;

/// Borrowed UTF-8 text, not ended by a zero byte.
class Text {
 public:
  constexpr Text() = default;
  constexpr Text(std::string_view text) : data_(text.data()), size_(text.size()) {}
  constexpr Text(const char* text) : Text(std::string_view(text)) {}
  Text(const std::string& text) : data_(text.data()), size_(text.size()) {}

  constexpr std::string_view view() const { return {data_, size_}; }
  std::string str() const { return std::string(view()); }
  friend constexpr bool operator==(Text left, Text right) { return left.view() == right.view(); }

 private:
  const char* data_ = "";
  std::size_t size_ = 0;
};

/// The base of every interface. `delete` runs in the library that made the object, so each side frees its own.
class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  /// The optional ability named `id`, or null. Interfaces grow only through this call.
  /// The result lives as long as this object.
  virtual const void* capability(Text /*id*/) const { return nullptr; }
};

/// Asks `object` for an ability, as in `find_capability<EmStep>(law)`.
template <class Capability>
const Capability* find_capability(const Object& object) {
  return static_cast<const Capability*>(object.capability(Capability::kId));
}

/// The same, for an ability whose calls change the object.
template <class Capability>
Capability* find_mutable_capability(Object& object) {
  return const_cast<Capability*>(find_capability<Capability>(object));
}

/// Implements `capability` for a class that derives from its abilities: `return offer<EmStep>(this, id);`.
template <class... Capabilities, class Self>
const void* offer(const Self* self, Text id) {
  const void* found = nullptr;
  ((found = id == Capabilities::kId ? static_cast<const Capabilities*>(self) : found), ...);
  return found;
}

}  // namespace lacuna
