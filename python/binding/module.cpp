#include <system_error>

#include "io/base/errors.hpp"
#include "io/base/words.hpp"
#include "io/run/figure_table.hpp"
#include "python/binding/binding.hpp"

namespace topopt_deflate::python {
namespace {

/// Which of the package's functions take an option. They take what the commands do, but for the options that choose
/// what is printed, or which file is written.
std::vector<std::string> tasks_of(const io::Option& option) {
  using enum io::Group;
  const io::Group group = option.group;
  if (group == size || group == preset || group == model) return {"problem", "search", "evaluation"};
  if (group == rules || group == figures || group == machine) return {"search", "evaluation"};
  if (group == evaluation) return {"evaluation"};
  if (group == output || option.name == "index") return {};
  return {group == exporting ? "export" : "search"};
}

/// What joins the entries of a list, if the option takes one.
std::string separator_of(const io::Option& option) {
  if (option.binding.is_list) return "\n";
  return option.binding.placeholder == "NAMES" || option.binding.placeholder == "AXES" ? "," : "";
}

void bind_tables(py::module_& module) {
  py::class_<io::Option>(module, "Option")
      .def_readonly("name", &io::Option::name)
      .def_readonly("help", &io::Option::help)
      .def_property_readonly("placeholder", [](const io::Option& option) { return option.binding.placeholder; })
      .def_property_readonly("separator", separator_of)
      .def_property_readonly("tasks", tasks_of);
  module.def("options", io::all_options);
  module.def("figures", [] {
    py::list keys;
    for (const io::FigureColumn& column : io::figure_columns) keys.append(column.key);
    return keys;
  });
  module.def("nearest_word", [](const std::string& word, const std::vector<std::string>& known) {
    return io::nearest_word(word, known);
  });
}

void set_error(const char* kind, const std::exception& error, int number = 0) {
  const py::object made =
      py::module_::import("topopt_deflate._messages").attr("make_error")(kind, py::bytes(error.what()), number);
  PyErr_SetObject(py::type::handle_of(made).ptr(), made.ptr());
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const py::builtin_exception&) {
    throw;
  } catch (const io::InputError& error) {
    set_error("input", error);
  } catch (const std::invalid_argument& error) {
    set_error("input", error);
  } catch (const fem::SolverError& error) {
    set_error("solver", error);
  } catch (const std::system_error& error) {
    set_error("system", error, error.code().value());
  } catch (const std::runtime_error& error) {
    set_error("other", error);
  }
}

}  // namespace

io::Request to_request(const Options& options) {
  io::Request request;
  for (const auto& [name, text] : options) request[name] = {text, "--" + name};
  return request;
}

PYBIND11_MODULE(_core, module) {
  module.attr("__version__") = TOPOPT_DEFLATE_VERSION;
  py::register_local_exception_translator(translate);
  bind_tables(module);
  bind_problems(module);
  bind_runs(module);
  bind_search(module);
  bind_deflation(module);
}

}  // namespace topopt_deflate::python
