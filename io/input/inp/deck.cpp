#include "io/input/inp/deck.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/geometry/points.hpp"

namespace topopt_deflate::io::inp {
namespace {

/// Empty without one.
std::string instance_name(const Cards& cards) {
  const std::vector<const Card*> parts = cards.named("PART");
  const std::vector<const Card*> instances = cards.named("INSTANCE");
  if (parts.size() > 1) parts[1]->refuse("only a single part is supported");
  if (instances.size() > 1) instances[1]->refuse("only a single instance is supported");
  for (const Card& card : cards.all()) {
    if ((card.keyword == "NODE" || card.keyword == "ELEMENT") && !parts.empty() && !card.in_part)
      card.refuse("nodes and elements outside the part are not supported");
  }
  if (instances.empty()) return "";
  if (parts.empty() || parts[0]->value("NAME") != instances[0]->value("PART"))
    instances[0]->refuse(fmt::format("the part {} is not defined", instances[0]->value("PART")));
  return instances[0]->value("NAME");
}

Point instance_shift(const Cards& cards) {
  const std::vector<const Card*> instances = cards.named("INSTANCE");
  if (instances.empty() || instances[0]->data.empty()) return {};
  const Card& card = *instances[0];
  for (std::size_t k = 1; k < card.data.size(); ++k) {
    const Row turn(card, card.data[k]);
    if (k > 1 || turn.number(6) != 0) turn.refuse("a rotated instance is not supported");
  }
  const Row row(card, card.data[0]);
  row.allow_fields(3, "x, y and z");
  return {row.number_or(0, 0), row.number_or(1, 0), row.number_or(2, 0)};
}

void read_nodes(const Card& card, const Point& shift, Deck& deck) {
  Set* const set = card.has("NSET") ? &deck.node_names.set_of(card, "NSET") : nullptr;
  for (const Line& line : card.data) {
    const Row row(card, line);
    const int index = deck.node_names.define(row.whole(0), row);
    for (std::size_t k = 4; k < row.size(); ++k) {
      if (row.number_or(k, 0) != 0) row.allow_fields(4, "a number, x, y and z");
    }
    deck.nodes.push_back(shift + Point{row.number_or(1, 0), row.number_or(2, 0), row.number_or(3, 0)});
    if (set != nullptr) set->members.push_back(index);
  }
}

void read_elements(const Card& card, Deck& deck) {
  const auto type = std::ranges::find(element_types(), card.value("TYPE"), &ElementType::name);
  if (type == element_types().end())
    card.refuse(fmt::format("TYPE={}: this element is not supported", card.value("TYPE")));
  Set* const set = card.has("ELSET") ? &deck.element_names.set_of(card, "ELSET") : nullptr;
  for (auto line = card.data.begin(); line != card.data.end();) {
    const Row first(card, *line);
    const int index = deck.element_names.define(first.whole(0), first);
    DeckElement element{&*type, {}, &card, &*line};
    for (std::size_t skipped = 1; line != card.data.end() && element.nodes.size() < type->node_count;
         ++line, skipped = 0) {
      const Row row(card, *line);
      if (element.nodes.size() + row.size() - skipped > type->node_count) break;
      for (std::size_t k = skipped; k < row.size(); ++k)
        element.nodes.push_back(deck.node_names.index(row.whole(k), row));
    }
    if (element.nodes.size() != type->node_count)
      first.refuse(
          fmt::format("element {} does not have the {} nodes of a {}", first[0], type->node_count, type->name));
    deck.elements.push_back(std::move(element));
    if (set != nullptr) set->members.push_back(index);
  }
}

void add_nodes_of_elements(const Card& card, Deck& deck) {
  std::vector<int> nodes;
  for (const int element : deck.element_names.members(card, "ELSET"))
    nodes.insert(nodes.end(), deck.elements[element].nodes.begin(), deck.elements[element].nodes.end());
  std::ranges::sort(nodes);
  std::vector<int>& members = deck.node_names.set_of(card, "NSET").members;
  members.insert(members.end(), nodes.begin(), std::unique(nodes.begin(), nodes.end()));
}

}  // namespace

Deck::Deck(const Cards& source)
    : cards(source), node_names("node", instance_name(source)), element_names("element", instance_name(source)) {
  const Point shift = instance_shift(cards);
  for (const Card* card : cards.named("NODE")) read_nodes(*card, shift, *this);
  for (const Card* card : cards.named("ELEMENT")) read_elements(*card, *this);
  for (const Card* card : cards.named("ELSET")) element_names.read_set(*card);
  element_names.tidy();
  for (const Card* card : cards.named("NSET")) {
    node_names.read_set(*card);
    if (card->has("ELSET")) add_nodes_of_elements(*card, *this);
  }
  node_names.tidy();
}

}  // namespace topopt_deflate::io::inp
