#include "engine/model/observations/column_request.hpp"

#include <algorithm>

namespace lacuna::engine {

ColumnRequest request_columns(const AnalysisSpec& spec) {
  ColumnRequest request;
  for (const RoleSpec& role : spec.roles) {
    for (const SpecNode& column : role.columns) request.labels.push_back(column.mention());
  }
  for (const auto* columns : {&spec.responses, &spec.covariates}) {
    for (const SpecNode& column : *columns) request.numbers.push_back(column.mention());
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
    request.responses.push_back(bounds.has_limits());
  }
  return request;
}

Span<const LabelColumn> role_columns(const AnalysisSpec& spec, const Table& table) {
  std::size_t count = 0;
  for (const RoleSpec& role : spec.roles) count += role.columns.size();
  return {table.labels.data(), count};
}

}  // namespace lacuna::engine
