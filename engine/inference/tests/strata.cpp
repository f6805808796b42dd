// An error line is what a random term adds to the fixed terms and the coarser random ones. The layout is balanced when
// each line, and each tested term, is an eigenspace of every ZZ'. One random vector in it shows that, and a term's
// stratum is the line with its eigenvalues.
#include "engine/inference/tests/strata.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>
#include <numeric>

#include "core/laws/philox_stream.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostDenseLevels = 2500;

/// What a model leaves of the response, and of the random vector.
struct Leftovers {
  std::vector<double> response, probe;
  std::size_t rank = 0;
};

struct Space {
  std::size_t df = 0;
  double ss = 0;
  std::vector<double> eigenvalues;  ///< empty if it is no eigenspace

  double mean_square() const { return ss / static_cast<double>(df); }
};

class StrataFinder {
 public:
  explicit StrataFinder(const FitContext& context) : context_(context), probe_(context.family().rows().size()) {
    for (const std::uint32_t row : context.family().rows()) response_.push_back(context.data.values[row]);
    core::PhiloxStream(0, core::Purpose::integration).uniform(probe_);
  }

  /// Z'v for a random term.
  std::vector<double> totals(const VarianceTerm& term, In v) const {
    std::vector<double> result(term.levels());
    for (std::size_t i = 0; i < v.size(); ++i) result[term.codes[context_.family().rows()[i]]] += v[i];
    return result;
  }

  bool is_equally_replicated(std::size_t term) const {
    const std::vector<double> sizes = totals(context_.experiment().random[term], std::vector(probe_.size(), 1.0));
    const double largest = math::largest_magnitude(sizes);
    return std::all_of(sizes.begin(), sizes.end(), [&](double size) { return size == 0 || size == largest; });
  }

  Leftovers leftovers(const Model& model) const {
    Leftovers result{response_, probe_, model.rank()};
    std::vector<double> beta(model.coefficients());
    const std::unique_ptr<Solver> solver(model.new_solver());
    solver->least_squares(response_, beta, result.response);
    solver->least_squares(probe_, beta, result.probe);
    return result;
  }

  Space between(const Leftovers& smaller, const Leftovers& larger) const {
    Space space{larger.rank - smaller.rank, math::squared_distance(smaller.response, larger.response), {}};
    std::vector<double> v = smaller.probe;
    math::add_scaled(-1, larger.probe, v);
    const double length = math::dot(v, v);
    for (std::size_t t = 0; t < context_.experiment().random.size() && space.df > 0; ++t) {
      const VarianceTerm& term = context_.experiment().random[t];
      const std::vector<double> by_level = totals(term, v);
      const double eigenvalue = math::dot(by_level, by_level) / length;
      double misfit = 0;
      for (std::size_t i = 0; i < v.size(); ++i)
        misfit += std::pow(by_level[term.codes[context_.family().rows()[i]]] - eigenvalue * v[i], 2);
      if (misfit > 1e-14 * length * (1 + eigenvalue * eigenvalue)) return {space.df, space.ss, {}};
      space.eigenvalues.push_back(eigenvalue);
    }
    return space;
  }

  /// Returns false unless every line is an eigenspace.
  bool find_lines(std::vector<std::pair<std::string, Space>>& lines) const {
    const Experiment& experiment = context_.experiment();
    std::vector<std::size_t> order(experiment.random.size());
    std::iota(order.begin(), order.end(), 0);
    if (!std::all_of(order.begin(), order.end(), [&](std::size_t t) { return is_equally_replicated(t); })) return false;
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return std::pair(experiment.random[a].factors.size(), experiment.random[a].levels()) <
             std::pair(experiment.random[b].factors.size(), experiment.random[b].levels());
    });
    // A term that lies within another comes after it, whatever their names.
    for (std::size_t a = 0; a < order.size(); ++a) {
      for (std::size_t b = a + 1; b < order.size(); ++b) {
        const VarianceTerm& first = experiment.random[order[a]];
        if (determines(first.codes, first.levels(), experiment.random[order[b]].codes)) std::swap(order[a], order[b]);
      }
    }
    const Experiment& within = context_.trial.prepared.within();
    std::vector<const core::TermColumns*> columns;
    for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
      if (context_.model().has_term(t)) columns.push_back(&within.terms[t].data);
    }
    Leftovers smaller = leftovers(context_.model());
    for (const std::size_t t : order) {
      const core::TermColumns& added = within.terms[experiment.terms.size() + t].data;
      std::erase_if(columns, [&](const core::TermColumns* term) {
        return term->is_factor() && determines(added.codes, added.levels, term->codes);
      });
      columns.push_back(&added);
      std::size_t total = 0;
      std::size_t largest = 0;
      for (const core::TermColumns* term : columns) {
        total += term->levels;
        largest = std::max(largest, term->levels);
      }
      if (total - largest > kMostDenseLevels) return false;
      Leftovers larger = leftovers(core::LinearModel(columns, context_.family().rows()));
      lines.emplace_back(experiment.random[t].name, between(smaller, larger));
      if (lines.back().second.eigenvalues.empty()) return false;
      smaller = std::move(larger);
    }
    const Space residual{response_.size() - smaller.rank, math::dot(smaller.response, smaller.response),
                         std::vector<double>(order.size())};
    lines.emplace_back("residual", residual);
    return residual.df > 0;
  }

 private:
  const FitContext& context_;
  std::vector<double> response_, probe_;
};

bool has_eigenvalues(const Space& space, const Space& line) {
  return std::equal(space.eigenvalues.begin(), space.eigenvalues.end(), line.eigenvalues.begin(),
                    line.eigenvalues.end(),
                    [](double a, double b) { return std::abs(a - b) < 1e-6 * (1 + std::abs(b)); });
}

}  // namespace

double coefficient_of_variation(const Transform& transform, double deviation, double grand_mean) {
  if (transform.gives_ratios()) return 100 * std::sqrt(std::expm1(deviation * deviation));
  return grand_mean > 0 && std::isfinite(transform(0)) ? 100 * deviation / grand_mean : kNull;
}

void add_strata(const FitContext& context, FitResult& result) {
  const Experiment& experiment = context.experiment();
  if (experiment.random.empty() || !experiment.has_plain_errors() ||
      !std::ranges::all_of(experiment.random, &VarianceTerm::is_plain) ||
      context.trial.settings.df == DfMethod::sandwich)
    return;
  const StrataFinder finder(context);
  std::vector<std::pair<std::string, Space>> lines;
  if (!finder.find_lines(lines)) return;
  std::vector<Space> spaces;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const TermHypothesis& hypothesis = context.family().hypothesis(t, context.trial.settings.test_type);
    spaces.push_back(finder.between(finder.leftovers(hypothesis.smaller()), finder.leftovers(hypothesis.larger())));
    if (spaces[t].eigenvalues.empty() && spaces[t].df > 0 && experiment.terms[t].kind != TermKind::nuisance) return;
  }
  for (const auto& [name, line] : lines)
    result.strata.push_back(
        {name, line.df, line.ss, line.mean_square(),
         coefficient_of_variation(context.data.transform, std::sqrt(line.mean_square()), result.grand_mean)});
  for (std::size_t t = 0; t < spaces.size(); ++t) {
    if (spaces[t].df > 0) result.tests[t].ss = spaces[t].ss;
    for (const auto& [name, line] : lines) {
      if (!has_eigenvalues(spaces[t], line)) continue;
      const double f = spaces[t].mean_square() / line.mean_square();
      result.tests[t].stratum = {name, f,
                                 math::f_tail(f, static_cast<double>(spaces[t].df), static_cast<double>(line.df))};
    }
  }
}

}  // namespace lacuna::engine
