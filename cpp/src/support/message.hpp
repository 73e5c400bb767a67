// The text of errors and of names.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace tarma::detail {

/// Text or a number. It views the text, which must outlive it.
struct MessagePart {
  enum class Kind { text, whole_number, number };

  MessagePart(const char* part) : text(part) {}
  MessagePart(const std::string& part) : text(part) {}
  MessagePart(std::string_view part) : text(part) {}
  MessagePart(double part) : kind(Kind::number), number(part) {}
  MessagePart(std::integral auto part)
      : kind(Kind::whole_number), whole_number(static_cast<std::int64_t>(part)) {}
  MessagePart(char) = delete;  // it would be taken for a number

  Kind kind = Kind::text;
  std::string_view text;
  std::int64_t whole_number = 0;
  double number = 0.0;
};

std::string joined_parts(std::initializer_list<MessagePart> parts);

/// Joins text and numbers, whatever the host's locale.
template <class... Parts>
std::string message(const Parts&... parts) {
  return joined_parts({parts...});
}

}  // namespace tarma::detail
