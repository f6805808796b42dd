#include "engine/support/parallel.hpp"

#include <numeric>

#include "engine/support/json_writer.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(Threads, FinishInOrderUpToTheFirstFailure) {
  std::vector<std::size_t> finished;
  const auto prepare = [](std::size_t, std::size_t index) {
    if (index >= 150) throw Error(Fault::bad_input, std::to_string(index));
  };
  const auto finish = [&](std::size_t, std::size_t index) { finished.push_back(index); };
  EXPECT_EQ(error_of([&] { engine::parallel_in_order(200, 4, prepare, finish); }), "2: 150");
  std::vector<std::size_t> expected(150);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(finished, expected);
}

TEST(Threads, WriteTheSameJsonAsOneDoes) {
  std::vector<double> values(3500);
  std::iota(values.begin(), values.end(), -0.5);
  std::ostringstream alone;
  std::ostringstream shared;
  engine::JsonWriter json(alone);
  json.rows(values, [&](double value) { json.key("x").number(value); });
  engine::JsonWriter(shared).many_rows(
      values.size(), 3, [&](engine::JsonWriter& part, std::size_t k) { part.key("x").number(values[k]); });
  EXPECT_TRUE(alone.str() == shared.str());
}

TEST(Threads, ChangeNoResultOfALargeTable) {
  std::string data = "t,b,y\n";
  for (int i = 0; i < 52'000; ++i)
    data += fmt::format("{},{},{}\n", i / 4 % 20, i % 4, i % 23 == 0 ? "" : std::to_string(i * 7919 % 1009));
  const auto json_with = [&](std::size_t threads) {
    RunOptions options;
    options.threads = threads;
    return json_of(run("response: y\ndesign: {name: rbd, treatment: t, block: b}\n", data, options));
  };
  EXPECT_TRUE(json_with(1) == json_with(3));
}

}  // namespace
}  // namespace lacuna::test
