#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "io/input/inp/cards.hpp"
#include "io/input/inp/element_types.hpp"

namespace topopt_deflate::io::inp {

/// Nodes or elements, by their place in the file.
struct Set {
  std::vector<int> members{};

  /// The label of a member that was listed twice. CalculiX loads it twice and Abaqus once.
  std::optional<int> repeated{};

  /// Why the set cannot be used, with the place. A set that nothing uses does no harm.
  std::string fault{};
};

/// The numbers and the sets of either the nodes or the elements.
class Names {
 public:
  Names(std::string noun, std::string instance) : noun_(std::move(noun)), instance_(std::move(instance)) {}

  /// Returns its index.
  int define(int label, const Row& row);
  [[nodiscard]] int label(int index) const { return labels_[index]; }
  [[nodiscard]] int index(int label, const Row& row) const;

  /// Creates the set that the card names by this parameter, unless it exists.
  Set& set_of(const Card& card, std::string_view parameter);
  void read_set(const Card& card);

  /// Sorts each set and drops its repeats.
  void tidy();

  /// By its canonical name.
  [[nodiscard]] const Set* find_set(std::string_view name, bool in_part) const;

  /// The members of the set that the card names by this parameter.
  [[nodiscard]] const std::vector<int>& members(const Card& card, std::string_view parameter) const;

  /// The members that a number or the name of a set stands for.
  [[nodiscard]] Set select(std::string_view word, bool in_part, const Row& row) const;

  /// The same, for a load.
  [[nodiscard]] std::vector<int> select_once(std::string_view word, bool in_part, const Row& row) const;

  /// The name that a set or surface of the part has outside it.
  [[nodiscard]] std::string qualified(const std::string& name) const { return instance_ + "." + name; }

  /// By the names that find them from outside the part.
  [[nodiscard]] std::map<std::string, Set> all_sets() const;

 private:
  /// Takes "INSTANCE." off the front, and says whether it was there.
  bool strip_instance(std::string& name) const;
  [[nodiscard]] Set look_up(std::string_view word, bool in_part, const Row& row) const;
  void generate(const Row& row, Set& set) const;
  void tidy(Set& set) const;

  std::string noun_;
  std::string instance_;
  std::vector<int> labels_;
  int highest_label_ = 0;
  std::unordered_map<int, int> indices_;
  std::map<std::pair<bool, std::string>, Set> sets_;  // by whether it is the part's, and its name
};

struct DeckElement {
  const ElementType* type;
  std::vector<int> nodes;
  const Card* card;
  const Line* line;

  [[noreturn]] void refuse(std::string_view cause) const { Row(*card, *line).refuse(cause); }
};

/// The nodes, elements and sets of a file, all of them and as given. As in CalculiX, their order in it does not matter.
struct Deck {
  explicit Deck(const Cards& source);

  const Cards& cards;
  Names node_names;
  Names element_names;
  std::vector<fem::Point> nodes;
  std::vector<DeckElement> elements;
};

}  // namespace topopt_deflate::io::inp
