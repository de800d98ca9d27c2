#include "io/gallery/gallery.hpp"

#include <future>

#include "io/base/embedded.hpp"
#include "io/gallery/page_data.hpp"
#include "io/pictures/contact_sheet.hpp"
#include "io/run/advice.hpp"
#include "io/run/own_files.hpp"

namespace topopt_deflate::io {
namespace {

std::string assemble_page(const std::string& data) {
  std::string script;
  for (const std::string_view part :
       {embedded::scene_js, embedded::solid_js, embedded::figure_js, embedded::plots_js, embedded::gallery_js}) {
    script += part;
  }
  std::string page(embedded::gallery_html);
  const auto fill = [&](std::string_view slot, std::string_view content) {
    page.replace(page.find(slot), slot.size(), content);
  };
  fill("{{maker_mark}}", maker_mark);
  fill("{{style}}", embedded::gallery_css);
  fill("{{script}}", script);
  fill("{{data}}", data);  // last, since a user's names may look like slots
  return page;
}

}  // namespace

double estimate_gallery_bytes(const fem::Model& model, std::size_t designs) {
  constexpr double bytes_to_read_and_compare = 100;
  return static_cast<double>(model.element_count()) *
         (bytes_to_read_and_compare + (sizeof(float) + 2) * static_cast<double>(designs));
}

std::vector<std::string> write_gallery(const Path& folder) {
  const StoredRun run = read_run(folder);
  refuse_foreign_gallery(folder);
  std::vector<std::vector<float>> densities;
  std::vector<Shades> shades;
  for (const DesignRow& row : run.summary.designs) {
    const std::vector<double> density = run.read_design(row).density;
    densities.emplace_back(density.begin(), density.end());
    shades.push_back(to_shades(density));
  }
  std::future<std::string> sheet = std::async(std::launch::async | std::launch::deferred, [&] {
    return draw_contact_sheet(run.problem, run.summary.designs, shades);
  });
  std::vector<std::string> advice;
  if (!densities.empty()) advice = advise(run.problem, run.summary, densities[best_of(run.summary.designs).index]);
  replace_file(folder / gallery_page,
               assemble_page(page_data(run, shades, nearest_others(run.problem, densities), advice)));
  replace_file(folder / gallery_sheet, sheet.get());
  return advice;
}

}  // namespace topopt_deflate::io
