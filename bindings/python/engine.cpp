// The module lacuna._engine. Numbers cross as buffers of doubles, so it needs no version of NumPy.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <array>

#include "job.hpp"

namespace {

namespace py = pybind11;
using lacuna::ResultColumn;
using lacuna::bindings::Job;
using lacuna::bindings::Outcome;
using lacuna::bindings::Request;

std::vector<double> read_doubles(const py::buffer& numbers) {
  const py::buffer_info buffer = numbers.request();
  if (buffer.ndim != 1 || buffer.format != "d" || (buffer.size > 1 && buffer.strides[0] != sizeof(double)))
    throw py::type_error("a column of numbers must be one contiguous run of doubles");
  const auto* first = static_cast<const double*>(buffer.ptr);
  return {first, first + buffer.size};
}

/// A message may hold a file's name, which need not be UTF-8.
py::str to_text(const std::string& text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(decoded);
}

py::list to_texts(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(text.empty() ? py::object(py::none()) : to_text(text));
  return list;
}

py::tuple to_column(const ResultColumn& column) {
  constexpr std::array kTypes{"text", "number", "count", "flag"};
  const char* type = kTypes.at(static_cast<std::size_t>(column.type));
  if (column.type == ResultColumn::Type::text) return py::make_tuple(column.name, type, to_texts(column.texts));
  const auto* bytes = reinterpret_cast<const char*>(column.numbers.data());
  return py::make_tuple(column.name, type, py::bytes(bytes, column.numbers.size() * sizeof(double)));
}

py::dict to_dict(const Outcome& outcome) {
  using namespace py::literals;
  py::dict tables;
  for (const lacuna::ResultTable& table : outcome.tables) {
    py::list columns;
    for (const ResultColumn& column : table.columns) columns.append(to_column(column));
    tables[table.name.c_str()] = columns;
  }
  const std::optional<lacuna::Error>& error = outcome.error;
  return py::dict("status"_a = error ? static_cast<int>(error->fault()) : 0,
                  "error"_a = to_text(error ? error->what() : ""), "findings"_a = to_text(outcome.findings),
                  "text"_a = to_text(outcome.text), "json"_a = to_text(outcome.json), "html"_a = to_text(outcome.html),
                  "warnings"_a = to_texts(outcome.warnings), "notes"_a = to_texts(outcome.notes), "tables"_a = tables);
}

/// Not py::gil_scoped_release: at exit Python ends a daemon thread as it takes the lock, which aborts in a destructor.
template <class Wait>
auto without_gil(Wait wait) {
  PyThreadState* thread = PyEval_SaveThread();
  auto value = wait();
  PyEval_RestoreThread(thread);
  return value;
}

template <class Value>
void add_option(py::class_<Request>& request, const char* name, Value lacuna::RunOptions::*member) {
  request.def_property(name, nullptr,
                       [member](Request& self, Value value) { self.options.*member = std::move(value); });
}

}  // namespace

PYBIND11_MODULE(_engine, module) {
  module.def("version", lacuna::version);

  py::class_<Request> request(module, "Request");
  request.def(py::init())
      .def_readwrite("verb", &Request::verb)
      .def_readwrite("spec_file", &Request::spec_file)
      .def_readwrite("spec_text", &Request::spec_text)
      .def_readwrite("out", &Request::out)
      .def_readwrite("save_replications", &Request::save_replications)
      .def_readwrite("is_live", &Request::is_live)
      .def("add_numbers",
           [](Request& self, std::string name, const py::buffer& numbers, std::vector<std::string> levels) {
             self.table.push_back({std::move(name), read_doubles(numbers), std::move(levels)});
           })
      .def("add_texts", [](Request& self, std::string name, std::vector<std::string> texts) {
        self.table.push_back({std::move(name), std::move(texts)});
      });
  add_option(request, "keys", &lacuna::RunOptions::keys);
  add_option(request, "data", &lacuna::RunOptions::data);
  add_option(request, "threads", &lacuna::RunOptions::threads);
  add_option(request, "plugin_path", &lacuna::RunOptions::plugin_path);
  add_option(request, "diagnostics", &lacuna::RunOptions::diagnostics);
  add_option(request, "resume", &lacuna::RunOptions::resume);
  add_option(request, "timing", &lacuna::RunOptions::timing);

  py::class_<Job>(module, "Job")
      .def(py::init([](Request& taken) { return std::make_unique<Job>(std::move(taken)); }))
      .def("wait", [](Job& job) { return without_gil([&job] { return job.wait(); }); })
      .def("stop", [](Job& job) { return without_gil([&job] { return job.stop(); }); })
      .def("draw_progress", &Job::draw_progress)
      .def("take_outcome", [](Job& job) { return to_dict(job.take_outcome()); });
}
