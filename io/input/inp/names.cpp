#include <fmt/core.h>

#include <algorithm>

#include "io/base/errors.hpp"
#include "io/input/inp/deck.hpp"

namespace topopt_deflate::io::inp {

int Names::define(int label, const Row& row) {
  const auto next = static_cast<int>(labels_.size());
  if (!indices_.try_emplace(label, next).second) row.refuse(fmt::format("{} {} is defined twice", noun_, label));
  labels_.push_back(label);
  highest_label_ = std::max(highest_label_, label);
  return next;
}

int Names::index(int label, const Row& row) const {
  const auto found = indices_.find(label);
  if (found == indices_.end()) row.refuse(fmt::format("{} {} is not defined", noun_, label));
  return found->second;
}

Set& Names::set_of(const Card& card, std::string_view parameter) {
  return sets_[{card.in_part, card.value(parameter)}];
}

void Names::read_set(const Card& card) {
  if (card.value_or("INSTANCE", instance_) != instance_)
    card.refuse(fmt::format("there is no instance {}", card.value("INSTANCE")));
  Set& set = set_of(card, card.keyword);
  if (card.after_step && !set.members.empty() && set.fault.empty()) {
    set.fault =
        fmt::format("{}: the set '{}' grows after a step, which in CalculiX changes the steps before. Use a new name",
                    card.place(), card.value(card.keyword));
  }
  for (const Line& line : card.data) {
    const Row row(card, line);
    if (card.has("GENERATE")) generate(row, set);
    for (std::size_t k = 0; k < row.size() && !card.has("GENERATE"); ++k) {
      if (row[k].empty()) continue;
      const bool in_part = card.in_part || card.has("INSTANCE");
      const std::string word = canonical(row[k]);
      if (!parse_whole(word) && find_set(word, in_part) == &set) continue;  // it adds nothing to itself
      const Set more = look_up(row[k], in_part, row);
      set.members.insert(set.members.end(), more.members.begin(), more.members.end());
      if (!set.repeated) set.repeated = more.repeated;
      if (set.fault.empty()) set.fault = more.fault;
      if (set.members.size() > 2 * labels_.size()) tidy(set);  // two sets may name each other, and double each time
    }
  }
}

/// Gaps in the numbering are passed over.
void Names::generate(const Row& row, Set& set) const {
  row.allow_fields(3, "first, last and step");
  const int first = row.whole(0);
  const int last = row.whole(1);
  const int step = row[2].empty() ? 1 : row.whole(2);
  if (step < 1 || last < first) row.refuse("expected a range that rises");
  // CalculiX always takes the end of the range, which for nodes it first lowers to the highest number.
  const int end = noun_ == "node" ? std::min(last, highest_label_) : last;
  if (end > first && (end - first) % step != 0 && indices_.contains(end) && set.fault.empty()) {
    set.fault = fmt::format(
        "{}: GENERATE: steps of {} from {} miss {} {}, which CalculiX adds to the set and Abaqus does not. End the "
        "range at {}",
        row.place(), step, first, noun_, end, end - (end - first) % step);
  }
  const std::size_t before = set.members.size();
  if ((last - first) / step < std::ssize(labels_)) {
    for (std::int64_t label = first; label <= last; label += step) {
      if (const auto found = indices_.find(static_cast<int>(label)); found != indices_.end())
        set.members.push_back(found->second);
    }
  } else {
    for (int k = 0; k < std::ssize(labels_); ++k) {
      if (labels_[k] >= first && labels_[k] <= last && (labels_[k] - first) % step == 0) set.members.push_back(k);
    }
  }
  if (set.members.size() == before && set.fault.empty())
    set.fault = fmt::format("{}: no {} from {} to {} is defined", row.place(), noun_, first, last);
  if (set.members.size() > 2 * labels_.size()) tidy(set);
}

void Names::tidy(Set& set) const {
  std::ranges::sort(set.members);
  if (const auto twice = std::ranges::adjacent_find(set.members); twice != set.members.end())
    set.repeated = labels_[*twice];
  set.members.erase(std::unique(set.members.begin(), set.members.end()), set.members.end());
}

void Names::tidy() {
  for (auto& entry : sets_) tidy(entry.second);
}

bool Names::strip_instance(std::string& name) const {
  if (instance_.empty() || !name.starts_with(instance_ + ".")) return false;
  name.erase(0, instance_.size() + 1);
  return true;
}

const Set* Names::find_set(std::string_view name, bool in_part) const {
  std::string key(name);
  in_part = strip_instance(key) || in_part;
  auto found = sets_.find({in_part, key});
  if (found == sets_.end()) found = sets_.find({true, key});
  return found == sets_.end() ? nullptr : &found->second;
}

Set Names::look_up(std::string_view word, bool in_part, const Row& row) const {
  std::string name = canonical(word);
  in_part = strip_instance(name) || in_part;
  const std::optional<int> label = word.ends_with('"') ? std::nullopt : parse_whole(name);
  if (label) {
    if (const auto found = indices_.find(*label); found != indices_.end()) return {.members = {found->second}};
    return {.fault = fmt::format("{}: {} {} is not defined", row.place(), noun_, *label)};
  }
  if (const Set* const set = find_set(name, in_part)) return *set;
  return {.fault = fmt::format("{}: the {} set '{}' is not defined", row.place(), noun_, word.substr(0, 80))};
}

const std::vector<int>& Names::members(const Card& card, std::string_view parameter) const {
  const Set* const set = find_set(card.value(parameter), card.in_part || card.has("INSTANCE"));
  if (set == nullptr) card.refuse(fmt::format("the {} set '{}' is not defined", noun_, card.value(parameter)));
  if (!set->fault.empty()) throw InputError(set->fault);
  return set->members;
}

Set Names::select(std::string_view word, bool in_part, const Row& row) const {
  Set set = look_up(word, in_part, row);
  if (!set.fault.empty()) throw InputError(set.fault);
  return set;
}

std::vector<int> Names::select_once(std::string_view word, bool in_part, const Row& row) const {
  Set set = select(word, in_part, row);
  if (set.members.empty())
    row.refuse(fmt::format("the {} set '{}' is empty, so the load acts on nothing", noun_, word));
  if (set.repeated) {
    row.refuse(fmt::format("the set '{}' lists {} {} twice, which CalculiX loads twice and Abaqus once. List it once",
                           word, noun_, *set.repeated));
  }
  return std::move(set.members);
}

std::map<std::string, Set> Names::all_sets() const {
  std::map<std::string, Set> all;
  for (const auto& [key, set] : sets_) {  // those outside the part come first
    all.try_emplace(key.second, set);
    if (key.first && !instance_.empty()) all.try_emplace(qualified(key.second), set);
  }
  return all;
}

}  // namespace topopt_deflate::io::inp
