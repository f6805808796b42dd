#include "engine/model/observations/column_request.hpp"

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {

ColumnRequest request_columns(const AnalysisSpec& spec) {
  ColumnRequest request;
  for (const RoleSpec& role : spec.roles) {
    for (const SpecNode& column : role.columns) request.labels.push_back(column.mention());
  }
  for (const auto* columns : {&spec.responses, &spec.covariates.columns}) {
    for (const SpecNode& column : *columns) request.numbers.push_back(column.mention());
  }
  // A covariate may also be the time of `repeated`, or group a random term. As a fixed factor it would hide its slope.
  for (const RoleSpec& role : spec.roles) {
    const auto is_it = [&](const SpecNode& name) { return fold(name.text) == fold(role.columns[0].text); };
    const auto has_it = [&](const FormulaTerm& term) { return std::ranges::any_of(term, is_it); };
    if (role.role.empty() && std::ranges::any_of(spec.covariates.columns, is_it) &&
        std::ranges::none_of(spec.covariates.adjust_for, has_it))
      request.labels_of_numbers.push_back(role.columns[0].text);
  }
  const auto add_once = [](std::vector<Mention>& names, const SpecNode* column) {
    if (column == nullptr) return;
    if (std::none_of(names.begin(), names.end(), [&](const Mention& name) { return name.text == column->as_text(); }))
      names.push_back(column->mention());
  };
  for (std::size_t response = 0; response < spec.responses.size(); ++response) {
    const ResponseBounds bounds = spec.censoring.of(spec.responses, response);
    add_once(request.labels, bounds.status_column);
    add_once(request.limits, bounds.limit_column);
    if (spec.family) add_once(request.limits, spec.family->size_column(response));
    request.responses.push_back(bounds.has_limits());
  }
  request.takes_answers = spec.family && spec.family->family->has_totals();
  return request;
}

void refuse_text_covariate(const NumberColumn& column) {
  if (!column.error || std::ranges::count(column.states, State::observed) > 0) return;
  const std::string message = column.error->what();
  const std::size_t end = message.find("is not a number.\nCorrect it");
  if (end == std::string::npos) return;
  throw Error(Fault::bad_input,
              message.substr(0, end) +
                  "is not a number, and covariates is for numbers.\nTo adjust for a factor, move it to adjust-for: [" +
                  formula_text(std::vector{column.name}) + "].");
}

Span<const LabelColumn> role_columns(const AnalysisSpec& spec, const Table& table) {
  std::size_t count = 0;
  for (const RoleSpec& role : spec.roles) count += role.columns.size();
  return {table.labels.data(), count};
}

}  // namespace lacuna::engine
