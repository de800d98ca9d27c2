// The JSON format of TopOpt.jl for trusses. Nodes count from 0. Units are names only: no number is converted.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "io/base/errors.hpp"
#include "io/base/json.hpp"
#include "io/base/text_file.hpp"
#include "io/base/words.hpp"
#include "io/input/model_checks.hpp"
#include "io/input/source.hpp"

namespace topopt_deflate::io {
namespace {

constexpr std::size_t max_truss_megabytes = 200;
constexpr int max_depth = 32;
constexpr std::size_t truss_format_version = 1;

/// A JSON value that knows its path, so that whatever is wrong with it throws an InputError that says where.
class Value {
 public:
  Value(const Json& json, std::string place, bool root = false) : json_(json), place_(std::move(place)), root_(root) {}

  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(place_ + ": " + cause); }
  void warn(const Messages& messages, const std::string& cause) const { messages.warn(place_ + ": " + cause); }
  [[nodiscard]] const Json& json() const { return json_; }
  [[nodiscard]] bool has(const std::string& key) const { return json_.contains(key) && !json_[key].is_null(); }

  [[nodiscard]] Value at(const std::string& key) const {
    if (!has(key)) refuse(fmt::format("expected an object with the key \"{}\"", key));
    return {json_[key], place_ + (root_ ? ": " : ".") + key};
  }

  [[nodiscard]] std::vector<Value> items() const {
    if (!json_.is_array()) expected("a list");
    std::vector<Value> all;
    for (const Json& item : json_) all.emplace_back(item, fmt::format("{}[{}]", place_, all.size()));
    return all;
  }

  [[nodiscard]] double number() const {
    if (!json_.is_number() || std::abs(json_.get<double>()) > 1e60) expected("a number");
    return json_.get<double>();
  }

  [[nodiscard]] double positive() const {
    if (number() <= 0) expected("a positive number");
    return number();
  }

  [[nodiscard]] int index(std::size_t count) const {
    const double value = number();
    if (value != std::floor(value) || value < 0 || value >= static_cast<double>(count))
      expected(fmt::format("a whole number from 0 to {}", count - 1));
    return static_cast<int>(value);
  }

  [[nodiscard]] bool flag() const { return json_.is_boolean() ? json_.get<bool>() : index(2) == 1; }

  [[nodiscard]] std::string tag() const {
    if (!json_.is_primitive()) expected("a tag");
    if (json_.is_number_float()) return fmt::format("{}", json_.get<double>());  // 1.0 is the tag 1
    return json_.is_string() ? json_.get<std::string>() : json_.dump();
  }

  /// In 2D a third entry may follow, if it is 0.
  [[nodiscard]] fem::Point point(int dimension) const {
    const std::vector<Value> entries = items();
    if (std::ssize(entries) < dimension || entries.size() > 3) refuse(fmt::format("expected {} numbers", dimension));
    fem::Point result{};
    for (std::size_t axis = 0; axis < entries.size(); ++axis) result[axis] = entries[axis].number();
    if (dimension == 2 && result[2] != 0) refuse("expected 2 numbers, since \"dimension\" is 2");
    return result;
  }

  void require_equal(const std::string& key, std::size_t count, const std::string& meaning) const {
    if (has(key) && at(key).number() != static_cast<double>(count))
      at(key).expected(fmt::format("{}, {}", count, meaning));
  }

  [[noreturn]] void expected(const std::string& what) const {
    refuse(fmt::format("expected {}, not {}", what,
                       json_.is_primitive() ? compact_json(json_).substr(0, 60) : json_.type_name()));
  }

 private:
  const Json& json_;
  std::string place_;
  bool root_;
};

Json parse_document(const Path& file) {
  // Of two equal keys the library would keep one, and so drop a load case.
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > max_depth)
      throw InputError(fmt::format("{}: the values are nested more than {} deep", file.string(), max_depth));
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key && !keys.back().insert(parsed.get<std::string>()).second)
      throw InputError(fmt::format("{}: the key {} stands twice in one object", file.string(), compact_json(parsed)));
    return true;
  };
  try {
    const std::string text = plain_spaces(read_text(file, max_truss_megabytes), "\"");
    // With a callback the library searches a list after each object in it, so keep none on the first pass.
    const auto watch_and_drop = [&](int depth, Json::parse_event_t event, const Json& parsed) {
      return watch(depth, event, parsed) && event != Json::parse_event_t::object_end;
    };
    const Json checked = Json::parse(text, watch_and_drop, true, true);
    return Json::parse(text, nullptr, true, true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw InputError(fmt::format("{}: {}", file.string(), message.substr(message.find(' ') + 1, 300)));
  }
}

/// A tag without what people vary by mistake: letter case and width, spaces or dashes between words, and punctuation
/// around them.
std::string loose_spelling(const std::string& tag) {
  const std::string text = plain_spaces(tag);
  std::string narrow;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = [&](std::size_t k) { return k < text.size() ? static_cast<unsigned char>(text[k]) : 0; };
    // U+FF01 to U+FF5E are the wide forms of ASCII.
    const int ascii = byte(i) == 0xEF ? (byte(i + 1) - 0xBC) * 64 + byte(i + 2) - 0x80 + ' ' : 0;
    const bool wide = ascii > ' ' && ascii <= '~';
    narrow += wide ? static_cast<char>(ascii) : text[i];
    i += wide ? 2 : 0;
  }
  constexpr std::string_view punctuation = " \t\r\n.,;:!?\"";
  narrow.erase(narrow.find_last_not_of(punctuation) + 1);
  narrow.erase(0, narrow.find_first_not_of(" \t\r\n\""));
  narrow = lowercase(narrow);
  std::string loose;
  for (std::size_t i = 0; i < narrow.size(); ++i) {
    // Between digits a dash tells "1-12" from "11-2".
    const auto is_letter = [&](std::size_t k) { return narrow[k] >= 'a' && narrow[k] <= 'z'; };
    const bool joins_words = i > 0 && i + 1 < narrow.size() && is_letter(i - 1) &&
                             std::string_view(" _-").find(narrow[i]) != std::string_view::npos;
    if (!joins_words) loose += narrow[i];
  }
  return loose;
}

std::string tag_of(const Value& bar) {
  if (bar.has("elem_tag")) return bar.at("elem_tag").tag();
  for (const auto& entry : bar.json().items()) {
    const std::string key = loose_spelling(entry.key());
    if ((key == "elemtag" || key == "elemtags") && !entry.value().empty())
      bar.refuse(fmt::format(R"(the key "{}" must be spelt "elem_tag")", entry.key()));
  }
  return "";
}

/// A modulus or an area for each tag. An entry without tags, or with the tag null, is for all other bars.
class ByTag {
 public:
  ByTag(const Value& list, const std::string& key, std::string noun) : noun_(std::move(noun)) {
    for (const Value& entry : list.items()) {
      const double value = entry.at(key).positive();
      const bool null_list = entry.json().contains("elem_tags") && !entry.has("elem_tags");
      const std::vector<Value> tags = null_list ? std::vector<Value>() : entry.at("elem_tags").items();
      if (tags.empty() || std::ranges::any_of(tags, [](const Value& tag) { return tag.json().is_null(); })) {
        if (others_.value_or(value) != value) entry.refuse(fmt::format("this is a second {} without tags", noun_));
        others_ = value;
      }
      for (const Value& tag : tags) {
        if (tag.json().is_null()) continue;
        unused_.try_emplace(tag.tag(), tag);
        spellings_[loose_spelling(tag.tag())] = tag.tag();
        if (values_.try_emplace(tag.tag(), value).first->second != value)
          tag.refuse(fmt::format("the tag \"{}\" has a {} already", tag.tag(), noun_));
      }
    }
  }

  double of(const Value& bar) {
    const std::string tag = tag_of(bar);
    unused_.erase(tag);
    if (const auto found = values_.find(tag); found != values_.end()) return found->second;
    if (const auto near = spellings_.find(loose_spelling(tag)); near != spellings_.end())
      bar.refuse(fmt::format(R"(is the tag "{}" the "{}" of a {}? Spell them alike)", tag, near->second, noun_));
    if (!others_) bar.refuse(fmt::format("no {} has the tag \"{}\"", noun_, tag));
    return *others_;
  }

  void add_tags_to(std::set<std::string>& tags) const {
    for (const auto& entry : values_) tags.insert(entry.first);
  }

  /// Where a tag is misspelt, its bars get the entry without tags.
  void warn_of_unused_tags(const Messages& messages) const {
    for (const auto& [tag, place] : unused_) place.warn(messages, fmt::format("no bar has the tag \"{}\"", tag));
  }

 private:
  std::string noun_;
  std::map<std::string, double> values_;
  std::map<std::string, std::string> spellings_;  // of each tag, by its trimmed lower case
  std::map<std::string, Value> unused_;
  std::optional<double> others_;
};

/// Where no entry lists any tag, the bars' tags are mere labels.
void warn_of_unlisted_tags(const Value& bars, const std::set<std::string>& listed, const Messages& messages) {
  constexpr std::size_t most_warnings = 10;
  if (listed.empty()) return;
  const std::vector<std::string> known(listed.begin(), listed.end());
  std::set<std::string> unlisted;
  for (const Value& bar : bars.items()) {
    const std::string tag = tag_of(bar);
    if (tag.empty() || listed.contains(tag) || !unlisted.insert(tag).second || unlisted.size() > most_warnings)
      continue;
    bar.warn(
        messages,
        fmt::format(R"(no material or cross-section lists the tag "{}", so its bars take the entries without tags; )"
                    R"(the nearest listed one is "{}")",
                    tag, nearest_word(tag, known)));
  }
  if (unlisted.size() > most_warnings)
    bars.warn(messages, fmt::format("{} more tags are not listed", unlisted.size() - most_warnings));
}

fem::Truss read_bars(const Value& root, const Messages& messages) {
  const double dimension = root.at("dimension").number();
  if (dimension != 2 && dimension != 3) root.at("dimension").expected("2 or 3");
  if (root.has("model_type") && lowercase(root.at("model_type").tag()) != "truss")
    root.at("model_type").expected("\"truss\", since the bars are pin-jointed");
  fem::Truss truss{.dimension = static_cast<int>(dimension)};
  for (const Value& node : root.at("nodes").items()) {
    node.require_equal("node_ind", truss.nodes.size(), "its place in the list");
    truss.nodes.push_back(node.at("point").point(truss.dimension));
  }
  if (truss.nodes.empty()) root.at("nodes").refuse("the list is empty");
  ByTag moduli(root.at("materials"), "E", "material");
  ByTag areas(root.at("cross_secs"), "A", "cross-section");
  for (const Value& bar : root.at("elements").items()) {
    bar.require_equal("elem_ind", truss.bars.size(), "its place in the list");
    const std::vector<Value> ends = bar.at("end_node_inds").items();
    if (ends.size() != 2) bar.at("end_node_inds").refuse("expected two nodes");
    truss.bars.push_back(
        {{ends[0].index(truss.nodes.size()), ends[1].index(truss.nodes.size())}, moduli.of(bar), areas.of(bar)});
    if (truss.element_volume(truss.bars.size() - 1) == 0) bar.refuse("the bar has no length");
  }
  if (truss.bars.empty()) root.at("elements").refuse("the list is empty");
  root.require_equal("node_num", truss.nodes.size(), "the length of \"nodes\"");
  root.require_equal("element_num", truss.bars.size(), "the length of \"elements\"");
  std::set<std::string> listed;
  moduli.add_tags_to(listed);
  areas.add_tags_to(listed);
  warn_of_unlisted_tags(root.at("elements"), listed, messages);
  moduli.warn_of_unused_tags(messages);
  areas.warn_of_unused_tags(messages);
  return truss;
}

void read_supports(const Value& list, fem::Model& model) {
  for (const Value& support : list.items()) {
    const int node = support.at("node_ind").index(model.node_count());
    const std::vector<Value> held = support.at("condition").items();  // entries for rotations may follow
    if (std::ssize(held) < model.dimension()) support.at("condition").refuse("expected 0 or 1 for each axis");
    for (int axis = 0; axis < model.dimension(); ++axis) {
      if (held[axis].flag()) model.supports.push_back({node, axis});
    }
  }
}

/// Refuses any other key that holds something: it may be a load of another kind.
void allow_keys(const Value& object, const std::set<std::string>& known) {
  if (!object.json().is_object()) object.expected("an object");
  for (const auto& entry : object.json().items()) {
    const Json& value = entry.value();
    const auto is_zero = [](const Json& part) { return part.is_null() || part == 0 || part == false; };
    if (known.contains(entry.key()) || value.is_string() || std::all_of(value.begin(), value.end(), is_zero)) continue;
    object.at(entry.key()).refuse("this is not supported: only the forces of \"ploads\" are read");
  }
}

void read_load_cases(const Value& cases, fem::Model& model) {
  if (!cases.json().is_object() || cases.json().empty())
    cases.refuse("expected an object with a load case under each name");
  std::vector<std::string> names;
  for (const auto& entry : cases.json().items()) names.push_back(entry.key());
  // The order of keys means nothing in JSON. This one puts numbers in theirs.
  std::ranges::sort(names, {}, [](const std::string& name) { return std::pair(name.size(), name); });
  for (const std::string& name : names) {
    const Value source = cases.at(name);
    allow_keys(source, {"ploads", "lc_ind"});
    fem::LoadCase& load = model.load_cases.emplace_back(fem::LoadCase{name});
    for (const Value& force : source.at("ploads").items()) {
      allow_keys(force, {"node_ind", "force", "loadcase"});
      load.forces.push_back(
          {force.at("node_ind").index(model.node_count()), force.at("force").point(model.dimension())});
    }
    if (!does_work(model, model.load_cases.size() - 1))
      source.refuse("the load case does no work: its forces are zero, cancel, or act on supports");
  }
}

fem::Model read_truss(const Path& file, const Messages& messages) {
  const Json document = parse_document(file);
  const Value root(document, file.string(), true);
  root.require_equal("format_version", truss_format_version, "the version that this program reads");
  fem::Model model{.geometry = read_bars(root, messages)};
  read_supports(root.at("supports"), model);
  read_load_cases(root.at("loadcases"), model);
  if (const std::optional<std::string> motion = describe_free_motion(model)) root.refuse(*motion);
  return model;
}

}  // namespace

Source truss_file_source(const Path& file, const Messages& messages) {
  const auto model = std::make_shared<const fem::Model>(read_truss(file, messages));
  return {.name = file.stem(),
          .file = file,
          .settings = {{"volfrac", default_volfrac(file.string())}},
          .model = model,
          .build = [model](const Config&) { return topopt::Problem{*model}; }};
}

}  // namespace topopt_deflate::io
