#include "io/pictures/problem_picture.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/pictures/design_picture.hpp"

namespace topopt_deflate::io {
namespace {

constexpr double marks_across = 36;
constexpr std::array<Colour, 4> case_colours{colours::red, {0.9, 0.55, 0.05}, {0.1, 0.55, 0.3}, {0.55, 0.25, 0.7}};

std::vector<Mark> thinned(const fem::Model& model, const std::vector<Mark>& marks, double across) {
  const double least = bounding_box(model).diagonal() / across;
  std::vector<Mark> kept;
  for (const Mark& mark : marks) {
    const auto crowds = [&](const Mark& other) {
      return norm(other.at - mark.at) < least && dot(other.direction, mark.direction) > 0.99;
    };
    if (norm(mark.direction) > 0 && std::none_of(kept.rbegin(), kept.rend(), crowds)) kept.push_back(mark);
  }
  return kept;
}

/// A triangle with its tip at `tip`, pointing along (dx, dy).
void draw_head(Canvas& canvas, Pixel tip, double dx, double dy, Colour colour) {
  const std::array<Pixel, 3> corners{
      {tip, {tip.x - dx + 0.45 * dy, tip.y - dy - 0.45 * dx}, {tip.x - dx - 0.45 * dy, tip.y - dy + 0.45 * dx}}};
  canvas.polygon(corners, colour);
}

}  // namespace

std::vector<Mark> support_marks(const fem::Model& model, double across) {
  const fem::Box box = bounding_box(model);
  std::vector<Mark> marks;
  for (const fem::Support& support : model.supports) {
    Mark& mark = marks.emplace_back(Mark{model.node(support.node), {}});
    const int axis = support.axis;
    // It points in from the nearer side.
    mark.direction[axis] = 2 * mark.at[axis] > box.low[axis] + box.high[axis] ? -1 : 1;
  }
  return thinned(model, marks, across);
}

std::vector<Mark> force_marks(const fem::Model& model, const fem::LoadCase& load, double across) {
  std::vector<Mark> marks;
  marks.reserve(load.forces.size());
  for (const fem::NodalForce& nodal : load.forces) marks.push_back({model.node(nodal.node), unit(nodal.force)});
  return thinned(model, marks, across);
}

Colour load_colour(std::size_t load_case) { return case_colours[load_case % case_colours.size()]; }

Marks::Marks(const fem::Model& model, double across) : supports_(support_marks(model, across)) {
  for (const fem::LoadCase& load : model.load_cases) loads_.push_back(force_marks(model, load, across));
}

void Marks::draw(Canvas& canvas, const View& view, double arrow, double head) const {
  for (const Mark& mark : supports_) {
    const Point along = head * view.turned(mark.direction);
    draw_head(canvas, view.pixel(mark.at), along[0], -along[1], colours::blue);
  }
  for (std::size_t c = 0; c < loads_.size(); ++c) {
    for (const Mark& mark : loads_[c]) {
      const Point along = view.turned(mark.direction);
      const Pixel tip = view.pixel(mark.at);
      const auto behind = [&](double pixels) { return Pixel{tip.x - pixels * along[0], tip.y + pixels * along[1]}; };
      canvas.line(behind(arrow), behind(0.6 * head), 2, load_colour(c));
      draw_head(canvas, tip, 0.85 * head * along[0], -0.85 * head * along[1], load_colour(c));
    }
  }
}

std::string draw_problem(const topopt::Problem& problem) {
  const fem::Model& model = problem.model;
  constexpr double border = 56;
  const Frame frame{border, border, 640, std::round(640 * std::clamp(picture_aspect(model), 0.05, 0.75))};
  const auto legend_rows = static_cast<double>(std::min<std::size_t>(model.load_cases.size(), 20) + 1);
  Canvas canvas(static_cast<int>(frame.width + 2 * border),
                static_cast<int>(frame.height + 2 * border + 20 * legend_rows));
  draw_domain(canvas, frame, problem);

  Marks(model, marks_across).draw(canvas, View(model, frame), 44, 13);
  double legend = frame.y + frame.height + border + 8;
  canvas.text({border, legend}, "supports", Align::left, colours::blue);
  canvas.text({border + frame.width, legend}, "grey: free to design     dark: kept solid", Align::right);
  for (std::size_t c = 0; c < model.load_cases.size(); ++c)
    canvas.text({border, legend += 20}, "load case: " + model.load_cases[c].name, Align::left, load_colour(c));
  return canvas.png();
}

}  // namespace topopt_deflate::io
