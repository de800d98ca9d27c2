// Supports and loads, step by step, by the rules of CalculiX.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/base/errors.hpp"
#include "io/input/inp/deck_mesh.hpp"
#include "io/input/inp/loads.hpp"
#include "io/input/model_checks.hpp"

namespace topopt_deflate::io::inp {
namespace {

constexpr std::size_t max_steps = 1000;

/// A force that the mesh cannot take is round-off up to this share of the step's largest force.
constexpr double round_off_force = 1e-6;
constexpr double round_off_displacement = 1e-12;  // of the model's size
constexpr int temperature_dof = 11;
constexpr int highest_dof = 30;

/// The degrees of freedom, from 1 to 6, that one of Abaqus's names for a support holds.
const std::map<std::string, std::vector<int>> named_supports{
    {"ENCASTRE", {1, 2, 3}}, {"PINNED", {1, 2, 3}}, {"XSYMM", {1}},     {"YSYMM", {2}},
    {"ZSYMM", {3}},          {"XASYMM", {2, 3}},    {"YASYMM", {1, 3}}, {"ZASYMM", {1, 2}}};

/// The number after a prefix, as in "P3".
std::optional<int> numbered(std::string_view label, std::string_view prefix) {
  return label.starts_with(prefix) ? parse_whole(label.substr(prefix.size())) : std::nullopt;
}

class StepReader {
 public:
  StepReader(const Deck& deck, const DeckMesh& placed, std::vector<std::string>& warnings)
      : deck_(deck),
        placed_(placed),
        warnings_(warnings),
        model_{.geometry = placed.mesh},
        has_steps_(!deck.cards.named("STEP").empty()) {}

  fem::Model read() {
    model_.substances = placed_.substances;
    for (const Card& card : deck_.cards.all()) {
      if (card.keyword == "STEP") start_step(card);
      if (card.keyword == "STATIC") read_static(card);
      if (card.keyword == "ENDSTEP" && has_steps_) end_step(card);
      if (card.keyword == "BOUNDARY") read_supports(card);
      if (card.keyword == "CLOAD") read_loads(card, forces_, &StepReader::read_force);
      if (card.keyword == "DLOAD" || card.keyword == "DSLOAD") read_loads(card, pressures_, &StepReader::read_pressure);
    }
    if (step_ != nullptr) step_->refuse("the step has no *END STEP: is the file cut short?");
    if (!has_steps_) add_case("load", deck_.cards.file());
    if (idle_cases_ == model_.load_cases.size()) {
      if (empty_load_ != nullptr) empty_load_->refuse("the card has no lines, and no other load does work");
      throw InputError(
          deck_.cards.file() +
          ": no load does work: there is no *CLOAD, *DLOAD or *DSLOAD, or the loads are zero or act on supports");
    }
    if (!has_steps_)
      warnings_.push_back(deck_.cards.file() + ": the loads stand outside any *STEP, and form one load case");
    if (const std::optional<std::string> motion = describe_free_motion(model_)) {
      const std::vector<const Card*> supports = deck_.cards.named("BOUNDARY");
      if (supports.empty())
        throw InputError(deck_.cards.file() + ": there is no *BOUNDARY, so the model can move freely");
      supports[0]->refuse(*motion);
    }
    return std::move(model_);
  }

 private:
  void start_step(const Card& card) {
    if (step_ != nullptr) card.refuse("the step before it has no *END STEP");
    if (model_.load_cases.size() == max_steps) card.refuse(fmt::format("the limit is {} steps", max_steps));
    for (const Line& line : card.data) {
      if (canonical(line.text).starts_with("NLGEOM"))
        Row(card, line).refuse("NLGEOM: nonlinear geometry is not supported");
    }
    if (card.has("PERTURBATION") && deck_.cards.named("STEP").size() > 1) {
      card.refuse(
          "PERTURBATION is read only on a file's one step: among several, CalculiX and Abaqus carry over different "
          "loads and stresses");
    }
    step_ = &card;
    end_.is_agreed = false;
    support_card_ = nullptr;
    forces_.start_step();
    pressures_.start_step();
  }

  /// Only amplitudes need the times, but anything else there may be a load that has lost its keyword.
  void read_static(const Card& card) {
    is_static_ = true;
    end_.is_agreed = elapsed_is_agreed_ && (step_ == nullptr || !step_->has("PERTURBATION"));
    end_.step_time = 1;
    for (const Line& line : card.data) {
      const Row row(card, line);
      for (std::size_t k = 0; k < row.size(); ++k) {
        if (row.number_or(k, 0) < 0) row.refuse("expected times, which are not negative");
      }
      if (row.number_or(1, 0) > 0) end_.step_time = row.number(1);
    }
    end_.total_time = card.number_or("TOTALTIMEATSTART", elapsed_) + (card.has("TIMERESET") ? 0 : end_.step_time);
  }

  void end_step(const Card& card) {
    if (step_ == nullptr) card.refuse("there is no *STEP to end");
    if (!is_static_) step_->refuse("the step has no *STATIC");  // in CalculiX a later step keeps the procedure
    elapsed_ = end_.total_time;
    elapsed_is_agreed_ = end_.is_agreed;
    if (!model_.load_cases.empty() && held_ != held_in_first_step_)
      support_card_->refuse("supports that change between steps are not supported");
    add_case(fmt::format("step {}", model_.load_cases.size() + 1), step_->place());
    step_ = nullptr;
  }

  void add_case(const std::string& name, const std::string& place) {
    if (model_.load_cases.empty()) {
      held_in_first_step_ = held_;
      for (const auto& [node, axis] : held_) model_.supports.push_back({node, axis});
    }
    std::map<int, fem::Point> totals;
    for (const auto& [target, force] : forces_.end_step(end_)) totals[target.first][target.second] += force;
    for (const auto& [target, pressure] : pressures_.end_step(end_)) {
      for (const fem::NodalForce& nodal : placed_.mesh.pressure_forces(target.first, target.second, pressure)) {
        for (int axis = 0; axis < 3; ++axis) totals[nodal.node][axis] += nodal.force[axis];
      }
    }
    require_round_off(totals);
    fem::LoadCase& load = model_.load_cases.emplace_back(fem::LoadCase{name});
    for (const auto& [node, force] : totals) {
      if (force != fem::Point{}) load.forces.push_back({node, force});
    }
    if (does_work(model_, model_.load_cases.size() - 1)) return;
    ++idle_cases_;
    warnings_.push_back(place + ": no load of this step does work");
  }

  void require_round_off(const std::map<int, fem::Point>& totals) {
    double largest = 0;
    for (const auto& [node, force] : totals) largest = std::max(largest, std::hypot(force[0], force[1], force[2]));
    if (stray_force_ > round_off_force * largest) throw InputError(stray_refusal_);
    stray_force_ = 0;
  }

  void read_supports(const Card& card) {
    if (card.data.empty() && card.value_or("OP", "") != "NEW")
      warnings_.push_back(card.place() + ": the card has no lines, so it holds nothing");
    if (step_ == nullptr && !model_.load_cases.empty()) card.refuse("after the first step, it must stand in a *STEP");
    if (support_card_ == nullptr) {
      support_card_ = &card;
      if (card.value_or("OP", "") == "NEW") held_.clear();
    }
    for (const Line& line : card.data) {
      const Row row(card, line);
      const std::vector<int> nodes = deck_.node_names.select(row[0], card.in_part, row).members;
      if (nodes.empty()) row.refuse(fmt::format("the node set '{}' is empty", row[0]));
      if (std::ranges::all_of(nodes, [&](int node) { return placed_.nodes[node] < 0; }))
        warnings_.push_back(row.place() + ": no node of this line belongs to an element, so it holds nothing");
      const std::vector<int> dofs = held_dofs(row);
      if (!dofs.empty() && dofs[0] > 6 && dofs[0] != temperature_dof)
        warnings_.push_back(
            fmt::format("{}: the mesh has no degree of freedom {}, so the line holds nothing", row.place(), dofs[0]));
      for (const int dof : dofs) {
        // FIXED keeps a node where it is, whatever the value.
        const bool moves = !card.has("FIXED") && std::abs(row.number_or(3, 0)) > round_off_displacement * size_;
        if (moves && dof <= (has_shells_ ? 6 : 3)) row.refuse("nonzero prescribed displacements are not supported");
        // The nodes of these elements have no rotations, and those of a flat mesh stay in their plane.
        if (dof > 3 || placed_.axes[dof - 1] >= placed_.mesh.dimension) continue;
        for (const int node : nodes) {
          if (placed_.nodes[node] >= 0) held_.emplace(placed_.nodes[node], placed_.axes[dof - 1]);
        }
      }
    }
  }

  static std::vector<int> held_dofs(const Row& row) {
    if (const auto named = named_supports.find(canonical(row[1])); named != named_supports.end()) {
      row.allow_fields(2, "a node and a kind of support");
      return named->second;
    }
    row.allow_fields(4, "a node, the first and last degree of freedom, and a displacement");
    const int first = row.whole(1);
    const int last = row[2].empty() ? first : row.whole(2);
    if (last > highest_dof || last < first)
      row.refuse(fmt::format("expected a rising range of degrees of freedom, not {} to {}", first, last));
    std::vector<int> dofs;
    for (int dof = std::max(first, 1); dof <= last; ++dof) dofs.push_back(dof);  // 0 is CalculiX's temperature
    return dofs;
  }

  void read_loads(const Card& card, Loads& loads, void (StepReader::*read_row)(const Row&)) {
    if (has_steps_ && step_ == nullptr) card.refuse("in a file with steps, loads must stand in a *STEP");
    if (loads.start_card(card)) {
      warnings_.push_back(
          card.place() +
          ": OP=NEW counts only on a step's first card of this kind, as in CalculiX, so the earlier loads stay");
    }
    if (card.data.empty() && card.value_or("OP", "") != "NEW") {
      warnings_.push_back(card.place() + ": the card has no lines, so it adds no load");
      empty_load_ = &card;
    }
    for (const Line& line : card.data) (this->*read_row)(Row(card, line));
  }

  void read_force(const Row& row) {
    row.allow_fields(3, "a node, a degree of freedom and a force");
    const std::vector<int> nodes = deck_.node_names.select_once(row[0], false, row);
    const int dof = row.whole(1);
    const double force = row.number(2);
    if (dof < 1 || dof > 6) row.refuse(fmt::format("expected a degree of freedom from 1 to 3, not {}", dof));
    if (dof > 3 || placed_.axes[dof - 1] >= placed_.mesh.dimension) {
      const double stray = std::abs(force) / (dof > 3 ? size_ : 1);
      if (stray <= stray_force_) return;
      stray_force_ = stray;
      stray_refusal_ = row.place() + (dof > 3 ? ": moments are not supported"
                                              : ": a force out of the plane of a flat mesh or shell is not supported");
      return;
    }
    for (const int node : nodes) {
      if (placed_.nodes[node] >= 0) {
        forces_.add({placed_.nodes[node], placed_.axes[dof - 1]}, force, row);
      } else if (force != 0) {
        row.refuse(fmt::format("node {} is loaded, but belongs to no element", deck_.node_names.label(node)));
      }
    }
  }

  void read_pressure(const Row& row) {
    const std::string label = canonical(row[1]);
    const std::optional<int> face = numbered(label, "P");
    const std::optional<int> edge = numbered(label, "EDNOR");
    if (!face && !edge && label != "P")
      row.refuse(
          fmt::format("{}: this load is not supported; only a uniform pressure on a face is", label.substr(0, 20)));
    row.allow_fields(3, "elements or a surface, a label and a pressure");
    const double value = row.number(2);
    if (label == "P") {
      for (const Target& target : surface_faces(row)) pressures_.add(target, value, row);
      return;
    }
    for (const int element : deck_.element_names.select_once(row[0], false, row)) {
      const Target target = face_of(element, face ? *face : edge.value(), edge.has_value(), row);
      // On the edge of a shell the load is a force per length.
      const double thickness = placed_.mesh.sections[placed_.mesh.elements[target.first].section].thickness;
      pressures_.add(target, edge ? value / thickness : value, row);
    }
  }

  [[nodiscard]] Target face_of(int element, int face, bool shell_edge, const Row& row) const {
    const ElementType& type = *deck_.elements[element].type;
    const auto refuse = [&](const std::string& cause) {
      row.refuse(fmt::format("element {}, a {}, {}", deck_.element_names.label(element), type.name, cause));
    };
    const int index = placed_.elements[element];
    if (index < 0) refuse("has no section and is left out. Load the faces of the elements under it");
    if (shell_edge != (type.family == Family::shell))
      refuse(shell_edge ? "is no shell, so it takes no EDNOR"
                        : "is a shell, and is read only where it is loaded in its plane, by *CLOAD or EDNOR");
    const int count = placed_.mesh.elements[index].face_count();
    if (face < 1 || face > count) refuse(fmt::format("has no face {}", face));
    return {index, placed_.flipped[index] ? count - face : face - 1};
  }

  [[nodiscard]] std::set<Target> surface_faces(const Row& load) const {
    std::set<Target> faces;
    const std::string name = canonical(load[0]);
    for (const Card* card : surface_cards(name)) {
      if (card->data.empty()) card->refuse("the surface has no lines, so its load acts on nothing");
      if (card->after_step && !faces.empty())
        card->refuse("the surface grows after a step, which in CalculiX changes the steps before. Use a new name");
      if (!has_part_ && deck_.element_names.find_set(name, false) != nullptr) {
        load.refuse(fmt::format(
            "'{}' names a surface and an element set. CalculiX takes the set and Abaqus the surface. Rename one",
            load[0]));
      }
      for (const Line& line : card->data) {
        const Row row(*card, line);
        row.allow_fields(2, "elements and a face");
        const std::optional<int> face = numbered(canonical(row[1]), "S");
        if (!face)
          row.refuse(fmt::format("'{}': a pressure needs a face from S1 to S6; on shells it is not supported",
                                 row[1].substr(0, 20)));
        for (const int element : deck_.element_names.select_once(row[0], card->in_part, row)) {
          if (!faces.insert(face_of(element, *face, false, row)).second)
            row.refuse(fmt::format(
                "face {} of element {} is listed twice, which CalculiX loads twice and Abaqus once. List it once",
                *face, deck_.element_names.label(element)));
        }
      }
    }
    if (faces.empty()) {
      load.refuse(
          fmt::format("P needs a *SURFACE of element faces, and '{}' is none. Elements take P1 to P6; a pressure on a "
                      "shell is not supported",
                      load[0].substr(0, 80)));
    }
    return faces;
  }

  /// A surface of the assembly hides one of the part, unless the name starts with the instance's.
  [[nodiscard]] std::vector<const Card*> surface_cards(const std::string& name) const {
    std::array<std::vector<const Card*>, 2> found;  // outside the part, and in it
    for (const Card* card : surfaces_) {
      const std::string& own = card->value("NAME");
      if (card->value_or("TYPE", "ELEMENT") != "ELEMENT") continue;
      if (own == name || (card->in_part && deck_.element_names.qualified(own) == name))
        found[card->in_part ? 1 : 0].push_back(card);
    }
    return found[0].empty() ? found[1] : found[0];
  }

  const Deck& deck_;
  const DeckMesh& placed_;
  std::vector<std::string>& warnings_;
  fem::Model model_;
  bool has_steps_;
  std::vector<const Card*> surfaces_ = deck_.cards.named("SURFACE");
  const Card* step_ = nullptr;
  const Card* support_card_ = nullptr;  // the first of this step
  bool is_static_ = false;
  std::size_t idle_cases_ = 0;
  std::set<Target> held_;
  std::set<Target> held_in_first_step_;
  Loads forces_{deck_.cards};
  Loads pressures_{deck_.cards};
  StepEnd end_;
  double elapsed_ = 0;
  bool elapsed_is_agreed_ = true;
  double stray_force_ = 0;  // the step's largest that the mesh cannot take
  std::string stray_refusal_;
  const Card* empty_load_ = nullptr;
  double size_ = fem::bounding_box(placed_.mesh.nodes).diagonal();
  bool has_part_ = !deck_.cards.named("PART").empty();
  bool has_shells_ = std::ranges::any_of(
      deck_.elements, [](const DeckElement& element) { return element.type->family == Family::shell; });
};

}  // namespace

fem::Model make_model(const Deck& deck, const DeckMesh& placed, std::vector<std::string>& warnings) {
  return StepReader(deck, placed, warnings).read();
}

}  // namespace topopt_deflate::io::inp
