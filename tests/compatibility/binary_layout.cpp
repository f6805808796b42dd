// Describes all that a compiled plugin relies on. It is built against today's headers and against the frozen ones.
#include <cstddef>
#include <cstring>
#include <lacuna/plugin.hpp>
#include <string>
#include <typeinfo>

namespace {

using namespace lacuna;

/// In the Itanium ABI, a pointer to a virtual function holds its offset in the vtable.
template <class Call>
std::string slot(Call call) {
  std::size_t offset = 0;
  std::memcpy(&offset, &call, sizeof offset);
  return std::to_string(offset) + " " + typeid(Call).name();
}

template <class Type, class Field>
std::string place(Field Type::*field) {
  std::size_t offset = 0;
  std::memcpy(&offset, &field, sizeof offset);
  return std::to_string(offset) + " " + typeid(Field).name();
}

template <class Type, class... Members>
std::string describe(const char* name, Members... members) {
  std::string text = std::string(name) + " has size " + std::to_string(sizeof(Type)) + "\n";
  const auto add = [&](auto member) {
    if constexpr (std::is_member_function_pointer_v<decltype(member)>) {
      text += slot(member) + "\n";
    } else if constexpr (std::is_member_object_pointer_v<decltype(member)>) {
      text += place(member) + "\n";
    } else if constexpr (std::is_pointer_v<decltype(member)>) {
      text += std::string(member) + "\n";
    } else {
      text += std::to_string(static_cast<std::int64_t>(member)) + "\n";
    }
  };
  (add(members), ...);
  return text;
}

/// A call that is added to an interface would lie past the end of an old plugin's vtable, and it moves this one.
template <class Interface>
struct Extended : Interface {
  virtual void next() = 0;

 protected:
  ~Extended() = default;  // NOLINT(modernize-use-override): only some interfaces have a virtual one
};

#define DATA(Type, ...) describe<Type>(#Type, __VA_ARGS__)
#define CALLS(Type, ...) describe<Type>(#Type, &Extended<Type>::next, __VA_ARGS__)

std::string describe_values() {
  using P = PluginDescriptor;
  using O = OptionSpec;
  return DATA(P, &P::interface_version, &P::kind, &P::name, &P::version, &P::summary, &P::options, &P::option_count,
              &P::create, &P::capability) +
         DATA(O, &O::name, &O::type, &O::help, &O::fallback, &O::minimum, &O::maximum, &O::search_minimum,
              &O::search_maximum, &O::choices, &O::scope) +
         DATA(Value, &Value::text, &Value::number, &Value::item_data, &Value::item_count, &Value::is_list) +
         DATA(Factor, &Factor::role, &Factor::name, &Factor::labels, &Factor::codes) +
         DATA(Layout, &Layout::rows, &Layout::factors) + DATA(Moments, &Moments::mean, &Moments::variance) +
         DATA(Sample, &Sample::values, &Sample::censoring, &Sample::uncensored, &Sample::error_df) +
         DATA(Fit, &Fit::coefficients, &Fit::sigma, &Fit::iterations, &Fit::status, &Fit::reason) +
         DATA(TestResult, &TestResult::f, &TestResult::p, &TestResult::sum_of_squares, &TestResult::exact) +
         DATA(CovarianceParts, &CovarianceParts::weights, &CovarianceParts::slope, &CovarianceParts::scale,
              &CovarianceParts::sigma_variance) +
         DATA(OptionType, OptionType::number, OptionType::integer, OptionType::integers, OptionType::flag,
              OptionType::choice, OptionType::factor, OptionType::factors, OptionType::tree) +
         DATA(OptionScope, OptionScope::any, OptionScope::analysis, OptionScope::study) +
         DATA(PluginKind, PluginKind::design, PluginKind::distribution, PluginKind::estimator) +
         DATA(TermKind, TermKind::nuisance, TermKind::treatment, TermKind::secondary) +
         DATA(FitStatus, FitStatus::converged, FitStatus::not_converged, FitStatus::refused) +
         DATA(Censoring, Censoring::left, Censoring::none, Censoring::right, kUsesCensoredValues,
              kMaximizesLikelihood) +
         DATA(Level, kUnknownLevel, kNoRow) + DATA(StandardNormal, StandardNormal::kId);
}

std::string describe_interfaces() {
  using B = ModelBuilder;
  using E = ErrorDistribution;
  using N = NumericalDefaults;
  return CALLS(Object, &Object::capability) + CALLS(Options, &Options::value, &Options::reject) +
         CALLS(Design, &Design::build_model, &Design::list_absent, &Design::generate) +
         CALLS(B, &B::add_effects, &B::add_coded, &B::add_columns, &B::report_cells, &B::warn, &B::reject) +
         CALLS(AbsentPlots, &AbsentPlots::add) +
         CALLS(LayoutBuilder, &LayoutBuilder::add_factor, &LayoutBuilder::expect_rows) +
         CALLS(E, &E::log_density, &E::cdf, &E::quantile, &E::score, &E::log_cdf, &E::log_survival, &E::mode,
               &E::moments, &E::fisher_information, &E::sample, &E::expected_order_statistics) +
         CALLS(N, &N::score, &N::log_cdf, &N::log_survival, &N::mode, &N::moments, &N::fisher_information, &N::sample,
               &N::expected_order_statistics) +
         CALLS(RandomStream, &RandomStream::uniform) + CALLS(EmStep, EmStep::kId, &EmStep::em_weights) +
         CALLS(Solver, &Solver::least_squares, &Solver::factor, &Solver::solve, &Solver::log_determinant) +
         CALLS(Model, &Model::rows, &Model::coefficients, &Model::rank, &Model::predict, &Model::cross,
               &Model::add_constant, &Model::cells, &Model::new_solver) +
         CALLS(Hypothesis, &Hypothesis::df, &Hypothesis::null_model, &Hypothesis::smaller, &Hypothesis::larger) +
         CALLS(Problem, &Problem::model, &Problem::law, &Problem::hypotheses) + CALLS(Workspace, &Workspace::fit) +
         CALLS(PreparedEstimator, &PreparedEstimator::new_workspace) +
         CALLS(Estimator, &Estimator::prepare, &Estimator::traits) +
         CALLS(TermTests, TermTests::kId, &TermTests::test) +
         CALLS(Covariance, Covariance::kId, &Covariance::covariance) +
         CALLS(Likelihood, Likelihood::kId, &Likelihood::shape_criterion, &Likelihood::maximum_log_likelihood) +
         CALLS(SumsOfSquares, SumsOfSquares::kId, &SumsOfSquares::error_sum_of_squares) +
         CALLS(RobustWeights, RobustWeights::kId, &RobustWeights::robust_weights);
}

#ifndef RELEASE_1_0
std::string describe_additions_of_1_1() {
  return CALLS(Strata, Strata::kId, &Strata::add_random, &Strata::identify_plots, &Strata::test_against) +
         CALLS(EffectLabels, EffectLabels::kId, &EffectLabels::label_effects) +
         CALLS(KinkedDensity, KinkedDensity::kId, &KinkedDensity::kink) +
         CALLS(IntervalValues, IntervalValues::kId, &IntervalValues::set_upper_bounds, kUsesIntervals) +
         CALLS(OwnFigures, OwnFigures::kId, &OwnFigures::own_figures) + DATA(Kink, &Kink::position, &Kink::is_mode) +
         DATA(NamedFigure, &NamedFigure::name, &NamedFigure::value) +
         DATA(SmoothDensity, SmoothDensity::kId, kOptionalRole, kFormulaRole);
}
#else
std::string describe_additions_of_1_1() { return ""; }
#endif

}  // namespace

/// Each release's text starts with that of the one before.
extern "C" __attribute__((visibility("default"))) const char* binary_layout() {
  static const std::string kText = describe_values() + describe_interfaces() + describe_additions_of_1_1();
  return kText.c_str();
}
