#include "tests/support/layouts.hpp"

#include <numeric>

namespace lacuna::test {

std::string layout(const std::string& header, const Counters& sizes,
                   const std::function<std::string(const Counters&)>& cells) {
  std::mt19937 random(7);
  std::string table = header + "\n";
  const int lines = std::accumulate(sizes.begin(), sizes.end(), 1, std::multiplies<>());
  for (int line = 0; line < lines; ++line) {
    Counters at(sizes.size());
    for (int k = static_cast<int>(sizes.size()) - 1, rest = line; k >= 0; rest /= sizes[k--]) at[k] = rest % sizes[k];
    const double value = 20 + static_cast<double>(random() % 10007) / 1000;
    if (const std::string text = cells(at); !text.empty()) table += fmt::format("{},{:.4f}\n", text, value);
  }
  return table;
}

std::string layout(const std::string& header, const Counters& sizes) {
  return layout(header, sizes, [](const Counters& at) {
    std::string text;
    for (const int level : at) text += fmt::format("{}L{}", text.empty() ? "" : ",", level + 1);
    return text;
  });
}

int randomized(int place, int count, int seed) {
  std::mt19937 random(seed);
  Counters order(count);
  std::iota(order.begin(), order.end(), 0);
  for (int k = count - 1; k > 0; --k) std::swap(order[k], order[random() % (k + 1)]);
  return order[place];
}

Suggestion suggest_for(const fs::path& data) {
  const Starter starter = starter_spec_with_doubts(data);
  std::vector<std::vector<std::string>> models;
  std::string other_keys;
  bool is_in_model = false;
  std::istringstream lines(starter.spec);
  for (std::string line; std::getline(lines, line);) {
    const std::string key = line.starts_with("# ") ? line.substr(2) : line;
    if (key.starts_with("design: {")) models.emplace_back();
    is_in_model = key.starts_with("design: {") || (is_in_model && !key.empty());
    if (is_in_model) {
      models.back().push_back(key);
    } else {
      other_keys += line + "\n";
    }
  }
  Suggestion suggestion{starter.spec, "", {}, starter.doubts};
  for (const std::vector<std::string>& keys : models) {
    std::string spec = other_keys + "tests: {draws: 0}\n";
    std::string model;
    for (const std::string& key : keys) {
      spec += key + "\n";
      model += model.empty() ? key.substr(std::string_view("design: ").size()) : "; " + key;
    }
    if (model.find("; covariates: ") != std::string::npos || model.find("; spatial: ") != std::string::npos) {
      suggestion.further.push_back(model);
      continue;
    }
    const Folder elsewhere;
    EXPECT_EQ(error_of([&] { analyse_file(elsewhere.write("spec.yaml", spec)); }), "no error") << spec;
    (suggestion.model.empty() ? suggestion.model : suggestion.alternatives.emplace_back()) = model;
  }
  return suggestion;
}

Suggestion suggest_for_table(const std::string& table) { return suggest_for(Folder().write("data.csv", table)); }

}  // namespace lacuna::test
