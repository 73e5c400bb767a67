#include "support/message.hpp"

#include <locale>
#include <sstream>

namespace tarma::detail {
namespace {

std::string in_ten_digits(double number) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(10);
  text << number;
  return text.str();
}

}  // namespace

std::string joined_parts(std::initializer_list<MessagePart> parts) {
  using Kind = MessagePart::Kind;
  std::string text;
  for (const MessagePart& part : parts) {
    if (part.kind == Kind::text) text += part.text;
    if (part.kind == Kind::whole_number) text += std::to_string(part.whole_number);
    if (part.kind == Kind::number) text += in_ten_digits(part.number);
  }
  return text;
}

}  // namespace tarma::detail
