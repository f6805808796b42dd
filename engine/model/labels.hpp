// What a level's label means to a spec.
#pragma once

#include "engine/model/experiment.hpp"
#include "engine/support/mention.hpp"

namespace lacuna::engine {

/// The position of the label that the user typed.
std::optional<std::size_t> find_label(const std::vector<std::string>& labels, const std::string& typed);

/// The number that starts each level's label, as in "60 kg". Rejects, at `at`, a label with none, labels in different
/// units, and two with one number.
std::vector<double> read_doses(const FactorColumn& factor, const Mention& at);

}  // namespace lacuna::engine
