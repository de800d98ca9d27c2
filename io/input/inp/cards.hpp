#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/files.hpp"

namespace topopt_deflate::io::inp {

/// A name as it is compared: in capitals, without quotes, and with blanks only where they were quoted.
std::string canonical(std::string_view name);

struct Line {
  std::string_view text;
  const std::string* file;
  int number;
};

struct Card;

/// A line of data, split at its commas. Whatever is wrong with a field throws an InputError that says where.
class Row {
 public:
  Row(const Card& card, const Line& line);

  /// Empty fields at the end do not count, and any field past the end is empty.
  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t k) const { return k < size() ? fields_[k] : ""; }

  [[nodiscard]] double number(std::size_t k) const;
  [[nodiscard]] double number_or(std::size_t k, double absent) const { return (*this)[k].empty() ? absent : number(k); }
  [[nodiscard]] int whole(std::size_t k) const;

  /// Refuses a row with more fields.
  void allow_fields(std::size_t most, std::string_view expected) const;

  /// "FILE:LINE: *KEYWORD".
  [[nodiscard]] std::string place() const;
  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  const Card* card_;
  const Line* line_;
  std::vector<std::string_view> fields_;
};

/// A keyword with its parameters and its lines of data.
struct Card {
  Line line;
  std::string keyword;                                         ///< Canonical, without the star.
  std::map<std::string, std::string, std::less<>> parameters;  ///< Canonical; a flag has an empty value.
  std::vector<Line> data;

  /// Whether it stands in a *PART or an *INSTANCE, whose sets have names of their own.
  bool in_part = false;
  bool after_step = false;         ///< Whether a step has ended before it.
  std::set<std::string> quoted{};  ///< The parameters whose values stand in quotes.

  [[nodiscard]] bool has(std::string_view parameter) const { return parameters.contains(parameter); }
  [[nodiscard]] std::string value_or(std::string_view parameter, std::string_view absent) const;
  [[nodiscard]] const std::string& value(std::string_view parameter) const;
  [[nodiscard]] double number_or(std::string_view parameter, double absent) const;

  [[nodiscard]] std::string place() const { return Row(*this, line).place(); }
  [[noreturn]] void refuse(std::string_view cause) const { Row(*this, line).refuse(cause); }
};

/// The cards of a file and of the files that it includes, in order.
class Cards {
 public:
  /// Throws InputError, also for any keyword or parameter that could change the answer and is not read.
  Cards(const Path& file, std::vector<std::string>& warnings);
  Cards(const Cards&) = delete;
  Cards& operator=(const Cards&) = delete;

  [[nodiscard]] const std::string& file() const { return texts_.front(); }
  [[nodiscard]] const std::deque<Card>& all() const { return cards_; }
  [[nodiscard]] std::vector<const Card*> named(std::string_view keyword) const;

 private:
  void read(const Path& file, std::vector<std::string>& warnings);
  void include(const Card& card, std::vector<std::string>& warnings);

  std::deque<std::string> texts_;  // the names and contents of the files, to which lines point
  std::deque<Card> cards_;
  std::vector<Path> open_files_;
  std::size_t bytes_ = 0;
};

/// A whole number with no sign but "+".
std::optional<int> parse_whole(std::string_view text);

/// Fortran also writes 1000 as 1.D3 and 1.+3, and reads past blanks.
std::optional<double> parse_fortran(std::string_view text);

/// Writes out the parameters that are cut short, as Abaqus allows.
void expand_abbreviations(Card& card, std::vector<std::string>& warnings);

/// Drops the materials that no section names, with all their cards, and temperatures where nothing expands.
void drop_idle_cards(std::deque<Card>& cards);

/// Refuses a card that is neither read nor harmless.
void require_known(const Card& card);

/// Refuses two names that are one to CalculiX and two to Abaqus, or the other way round.
void require_distinct_names(const std::deque<Card>& cards);

/// Warns of the first number that may be two without their comma, and of the first that CalculiX cuts short.
void warn_of_doubtful_numbers(const std::deque<Card>& cards, std::vector<std::string>& warnings);

}  // namespace topopt_deflate::io::inp
