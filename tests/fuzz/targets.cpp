#include "tests/fuzz/targets.hpp"

#include <array>
#include <lacuna/engine.hpp>
#include <sstream>

#include "engine/analysis/analyse.hpp"
#include "engine/model/observations/plot_selection.hpp"
#include "engine/report/output_files.hpp"
#include "engine/spec/formula.hpp"
#include "engine/starter/proposal.hpp"
#include "engine/study/scenario/scenario.hpp"
#include "engine/study/study_grid.hpp"
#include "engine/support/text.hpp"
#include "tests/support/workbook.hpp"

namespace lacuna::fuzz {
namespace {

using namespace engine;

const loader::Registry& registry() {
  static const loader::Registry kRegistry;
  return kRegistry;
}

template <class Work>
void allowing_refusal(Work work) {
  try {
    work();
  } catch (const Error& error) {
    if (error.fault() == Fault::other) throw;
  }
}

void analyse_and_write(AnalysisSpec spec, const std::string& bytes) {
  spec.inference.draws = 0;
  RunOptions options;
  options.threads = 1;
  options.diagnostics = bytes.size() % 8 == 0;  // its simulations are slow
  const Result result =
      analyse_table(spec, open_data(bytes, spec.data, request_columns(spec).wanted(spec.data)), registry(), options);
  std::ostringstream out;
  write_text(out, result);
  write_json(out, result);
  write_page(out, result);
  for (const OutputFile& file : csv_files(result)) file.write(out);
}

void read_data(std::size_t choice, const std::string& bytes) {
  const auto spec = [](const char* text) { return AnalysisSpec(parse_spec(text, "spec"), {}, registry()); };
  static const std::array kSpecs{
      spec("{response: y, design: {name: one-way, treatment: t}}"),
      spec("{response: y, design: {name: rbd, treatment: t, block: b, absent: missing}, estimators: [ls, em-ml, mml]}"),
      spec("{response: y, design: {name: rbd, treatment: t, block: b}, data: {stack: {columns: [A, B], as: t}}}"),
      spec("{response: [y, x], design: {name: crossover, treatment: t, subject: b, period: c, carryover: true, absent: "
           "missing}}"),
      spec("{response: y, design: {name: lsd, treatment: t, row: b, column: c, absent: missing}, covariates: [x]}"),
      spec("{response: y, design: {name: rbd, treatment: t, block: b}, data: {where: {c: [1, A]}, fill-down: [b, c]}}"),
      spec("{response: y, design: {name: one-way, treatment: t}, estimators: [em-ml], intervals: t, transform: logit, "
           "percent: true, censoring: {column: s, left: [ND], right: ['>'], limit: x, below: 1}}")};
  allowing_refusal([&] { analyse_and_write(kSpecs[choice % kSpecs.size()], bytes); });
  allowing_refusal([&] {
    Survey survey(open_data(bytes, {}, {}));
    const Proposal proposal = propose(survey);
    if (!proposal.design.model.treatments.empty()) write_starter(proposal, survey);
  });
}

}  // namespace

void read_table(const std::string& bytes) {
  if (!bytes.empty()) read_data(static_cast<unsigned char>(bytes[0]) - '0', bytes.substr(1));
}

void read_sheet(const std::string& bytes) {
  const std::size_t start = std::min(bytes.find('<'), bytes.size());
  test::Parts parts = test::workbook_parts({{"s", bytes.substr(start)}}, {"t", "y", "A"}, bytes.substr(0, start));
  if (bytes.size() % 2 == 1)
    parts["xl/workbook.xml"].insert(10, R"(<calcPr fullCalcOnLoad="1"/><workbookPr date1904="1"/>)");
  read_data(0, test::zip_of(parts, false));
}

void read_workbook(const std::string& bytes) { read_data(0, bytes); }

void read_spec(const std::string& bytes) {
  allowing_refusal([&] {
    analyse_and_write(AnalysisSpec(parse_spec(bytes, "spec"), {}, registry()),
                      "t,b,c,x,y\nA,1,1,2,5\nB,1,2,3,7\nC,1,3,1,4\nB,2,1,5,9\nC,2,2,4,\nA,2,3,7,3\nC,3,1,2,6\nA,3,2,9,"
                      "2\nB,3,3,1,8.5\n");
  });
  allowing_refusal([&] {
    const SpecNode spec = StudyGrid(parse_spec(bytes, "spec"), {}).spec_at(0);
    const std::vector<DataColumn> plan{{"t", std::vector<double>{1, 2, 1, 2, 1, 2}},
                                       {"b", std::vector<double>{1, 1, 2, 2, 3, 3}}};
    LayoutSource layouts({}, spec.find("data") != nullptr ? plan : std::vector<DataColumn>());
    const Scenario first(spec, layouts, registry());
  });
}

void read_formula(const std::string& bytes) {
  if (!is_utf8(bytes)) return;  // the reader of specs gives no such text
  const auto terms_of = [](const std::string& text) {
    SpecNode node;
    node.kind = SpecNode::Kind::scalar;
    node.text = text;
    return parse_formula(node);
  };
  Formula formula;
  allowing_refusal([&] { formula = terms_of(bytes); });
  for (const FormulaTerm& term : formula) {
    const std::string text = formula_text(term);
    const Formula again = terms_of(text);
    if (again.size() != 1 || term_name(again[0]) != term_name(term))
      throw std::logic_error(text + " names another term");
  }
}

}  // namespace lacuna::fuzz
