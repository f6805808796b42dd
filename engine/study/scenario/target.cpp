#include "engine/study/scenario/target.hpp"

#include <lacuna/math/vector.hpp>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

struct Projection {
  std::vector<double> beta, residuals;

  Projection(const Model& model, In y) : beta(model.coefficients()), residuals(y.size()) {
    std::unique_ptr<Solver>(model.new_solver())->least_squares(y, beta, residuals);
  }
};

}  // namespace

Target::Target(const ModelFamily& complete, std::size_t position, int test_type, const Truth& truth) : term(position) {
  const Marginals& means = complete.marginals(complete.experiment().terms[term].factors);
  for (std::size_t cell = 0; cell < means.exists.size(); ++cell) {
    if (means.exists[cell]) cells.push_back(cell);
  }
  locations.resize(cells.size());
  const In y = truth.plot_means;
  if (math::largest_magnitude(y) == 0) return;

  const std::vector<double> beta = Projection(complete.full(), y).beta;
  const double shared = means.shared(beta);
  for (std::size_t k = 0; k < cells.size(); ++k) locations[k] = shared + means.own[cells[k]](beta);

  const TermHypothesis& hypothesis = complete.hypothesis(term, test_type);
  std::vector<double> explained = Projection(hypothesis.smaller(), y).residuals;
  math::add_scaled(-1, Projection(hypothesis.larger(), y).residuals, explained);
  const double squares = math::dot(explained, explained);
  if (squares > 1e-20 * math::dot(y, y)) noncentrality = squares / (truth.sigma * truth.sigma);
}

std::optional<std::size_t> find_target(const SpecNode& spec, const StudyLayout& layout) {
  const Experiment& experiment = layout.experiment;
  const SpecNode* node = spec.find("term");
  if (node == nullptr)
    return experiment.treatment() < experiment.terms.size() ? std::optional(experiment.treatment()) : std::nullopt;
  const Grouping named = layout.group_by(one_term(*node));
  std::vector<std::string> names;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    if (experiment.terms[t].kind != TermKind::treatment) continue;
    if (experiment.terms[t].factors == named.factors) return t;
    names.push_back(experiment.terms[t].name);
  }
  node->reject(fmt::format("{} is no fixed treatment term of this model.\n{}", named.name,
                           names.empty() ? "It has none, so remove term." : suggest(named.name, names, "terms")));
}

}  // namespace lacuna::engine
