// R's values to a request, and its outcome to R's values. R/request.R has already made every string UTF-8.
#include <array>
#include <cmath>

#include "job.hpp"
// R's headers come last, since their macros take common names.
#include <cpp11/declarations.hpp>

namespace {

using lacuna::ResultColumn;
using lacuna::bindings::Job;
using lacuna::bindings::Outcome;
using lacuna::bindings::Request;
using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

template <class Value>
Value field(const cpp11::list& list, const char* name) {
  return cpp11::as_cpp<Value>(list[name]);
}

Request read_request(const cpp11::list& given) {
  Request request;
  request.verb = field<std::string>(given, "verb");
  request.spec_file = field<std::string>(given, "spec_file");
  request.spec_text = field<std::string>(given, "spec_text");
  request.out = field<std::string>(given, "out");
  request.save_replications = field<bool>(given, "save_replications");
  request.is_live = field<bool>(given, "is_live");
  for (const cpp11::list column : cpp11::list(given["table"])) {
    lacuna::DataColumn& added = request.table.emplace_back();
    added.name = field<std::string>(column, "name");
    if (TYPEOF(column["values"]) == STRSXP) {
      added.values = field<Texts>(column, "values");
    } else {
      added.values = field<Numbers>(column, "values");
    }
    added.levels = field<Texts>(column, "levels");
    added.upper = field<Numbers>(column, "upper");
  }

  lacuna::RunOptions& options = request.options;
  options.keys = field<std::string>(given, "keys");
  if (const auto file = field<std::string>(given, "data_file"); !file.empty()) options.data = file;
  options.threads = field<int>(given, "threads");
  for (const std::string& folder : field<Texts>(given, "plugin_path")) options.plugin_path.emplace_back(folder);
  options.diagnostics = options.model_values = field<bool>(given, "diagnostics");
  options.resume = field<bool>(given, "resume");
  options.timing = field<bool>(given, "timing");
  return request;
}

/// A number of each item, with NA for a null.
template <class Items, class Get = std::identity>
cpp11::sexp numbers(const Items& items, Get get = {}) {
  cpp11::sexp values = cpp11::safe[Rf_allocVector](REALSXP, std::ssize(items));
  double* next = REAL(values);
  for (const auto& item : items) {
    const auto value = static_cast<double>(std::invoke(get, item));
    *next++ = std::isnan(value) ? NA_REAL : value;
  }
  return values;
}

cpp11::sexp number(double value) { return numbers(Numbers{value}); }

cpp11::sexp texts(const Texts& items) {
  return cpp11::unwind_protect([&items] {
    SEXP values = PROTECT(Rf_allocVector(STRSXP, std::ssize(items)));
    for (R_xlen_t i = 0; i < std::ssize(items); ++i)
      SET_STRING_ELT(values, i, items[i].empty() ? NA_STRING : Rf_mkCharCE(items[i].c_str(), CE_UTF8));
    UNPROTECT(1);
    return values;
  });
}

template <class Items, class Convert>
cpp11::sexp each(const Items& items, Convert convert) {
  cpp11::sexp list = cpp11::safe[Rf_allocVector](VECSXP, std::ssize(items));
  for (R_xlen_t i = 0; i < std::ssize(items); ++i) SET_VECTOR_ELT(list, i, convert(items[i]));
  return list;
}

struct Field {
  const char* name;
  cpp11::sexp value;
};

cpp11::sexp record(const std::vector<Field>& fields) {
  cpp11::sexp list = each(fields, [](const Field& item) { return item.value; });
  Texts names;
  for (const Field& item : fields) names.emplace_back(item.name);
  cpp11::safe[Rf_setAttrib](list, R_NamesSymbol, texts(names));
  return list;
}

cpp11::sexp to_column(const ResultColumn& column) {
  using Type = ResultColumn::Type;
  if (column.type == Type::text) return texts(column.texts);
  const SEXPTYPE type = column.type == Type::flag ? LGLSXP : column.type == Type::count ? INTSXP : REALSXP;
  return cpp11::safe[Rf_coerceVector](numbers(column.numbers), type);
}

cpp11::sexp to_tables(const std::vector<lacuna::ResultTable>& tables) {
  std::vector<Field> all;
  for (const lacuna::ResultTable& table : tables) {
    std::vector<Field> columns;
    for (const ResultColumn& column : table.columns) columns.push_back({column.name.c_str(), to_column(column)});
    all.push_back({table.name.c_str(), record(columns)});
  }
  return record(all);
}

cpp11::sexp to_grid(const std::optional<lacuna::TreatmentGrid>& grid) {
  if (!grid) return R_NilValue;
  return record({{"factors", texts(grid->factors)},
                 {"levels", each(grid->levels, texts)},
                 {"counts", numbers(grid->counts)},
                 {"estimates", numbers(grid->estimates)},
                 {"covariance", numbers(grid->covariance)},
                 {"df", number(grid->df)},
                 {"plain_covariance", numbers(grid->plain_covariance)},
                 {"derivatives", each(grid->derivatives, [](const Numbers& matrix) { return numbers(matrix); })},
                 {"parameter_covariance", numbers(grid->parameter_covariance)}});
}

/// What R's methods need of a fit, beyond its tables.
cpp11::sexp to_model(const lacuna::Analysis& analysis, const lacuna::FitResult& fit) {
  using Quantile = lacuna::FitDiagnostics::Quantile;
  const std::vector<Quantile>& quantiles = fit.diagnostics.quantiles;
  return record(
      {{"is_leading", cpp11::as_sexp(&fit == &analysis.fits[analysis.leading_fit])},
       {"nobs", number(static_cast<double>(analysis.observed + (fit.ignores_censored ? 0 : analysis.censored)))},
       {"parameters", number(static_cast<double>(fit.parameters))},
       {"log_likelihood", number(fit.maximum_log_likelihood)},
       {"restricted_log_likelihood", number(fit.restricted_log_likelihood)},
       {"intervals", cpp11::as_sexp(fit.intervals)},
       {"rows", numbers(fit.row_values, &lacuna::RowValue::line)},
       {"fitted", numbers(fit.row_values, &lacuna::RowValue::fitted)},
       {"residuals", numbers(fit.row_values, &lacuna::RowValue::residual)},
       {"quantiles", record({{"theoretical", numbers(quantiles, &Quantile::theoretical)},
                             {"observed", numbers(quantiles, &Quantile::observed)},
                             {"lower", numbers(quantiles, &Quantile::lower)},
                             {"upper", numbers(quantiles, &Quantile::upper)}})},
       {"grid", to_grid(fit.grid)}});
}

cpp11::sexp to_outcome(const Outcome& outcome) {
  if (outcome.error) {
    return record({{"status", cpp11::as_sexp(static_cast<int>(outcome.error->fault()))},
                   {"error", cpp11::as_sexp(outcome.error->what())}});
  }
  std::vector<Field> fields{{"findings", texts({outcome.findings})}, {"text", texts({outcome.text})},
                            {"json", texts({outcome.json})},         {"html", texts({outcome.html})},
                            {"warnings", texts(outcome.warnings)},   {"notes", texts(outcome.notes)},
                            {"tables", to_tables(outcome.tables)}};
  if (!outcome.result) return record(fields);
  std::vector<cpp11::sexp> models;
  for (const lacuna::Analysis& analysis : outcome.result->analyses) {
    for (const lacuna::FitResult& fit : analysis.fits) models.push_back(to_model(analysis, fit));
  }
  fields.push_back({"models", each(models, std::identity())});
  fields.push_back(
      {"transform", cpp11::as_sexp(outcome.result->link.empty() ? outcome.result->transform : outcome.result->link)});
  fields.push_back({"percent", cpp11::as_sexp(outcome.result->percent)});
  return record(fields);
}

Job& job_at(SEXP pointer) { return *static_cast<Job*>(R_ExternalPtrAddr(pointer)); }

SEXP start_job(SEXP request) {
  BEGIN_CPP11
  return cpp11::external_pointer<Job>(new Job(read_request(request)));
  END_CPP11
}

/// NULL once the work has ended, and until then what to write to the screen.
SEXP wait_for_job(SEXP job) {
  BEGIN_CPP11
  if (job_at(job).wait()) return R_NilValue;
  cpp11::check_user_interrupt();
  return cpp11::as_sexp(job_at(job).draw_progress());
  END_CPP11
}

SEXP stop_job(SEXP job) {
  BEGIN_CPP11
  return cpp11::as_sexp(job_at(job).stop());
  END_CPP11
}

SEXP take_outcome(SEXP job) {
  BEGIN_CPP11
  return to_outcome(job_at(job).take_outcome());
  END_CPP11
}

R_CallMethodDef routine(const char* name, SEXP (*function)(SEXP)) {
  return {name, reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(function)), 1};
}

}  // namespace

extern "C" void R_init_lacuna(DllInfo* library) {
  static const std::array kRoutines{routine("start_job", start_job), routine("wait_for_job", wait_for_job),
                                    routine("stop_job", stop_job), routine("take_outcome", take_outcome),
                                    R_CallMethodDef{}};
  R_registerRoutines(library, nullptr, kRoutines.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
