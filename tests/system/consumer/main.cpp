#include <iostream>
#include <lacuna/engine.hpp>

int main() {
  const lacuna::Result result = lacuna::analyse("{response: y, design: {name: one-way, treatment: t}}",
                                                {{"t", std::vector<std::string>{"A", "A", "A", "B", "B"}},
                                                 {"y", std::vector<double>{1, lacuna::kNull, 3, 5, 9}}});
  std::cout << result.analyses[0].fits[0].missing[0].estimate << '\n';
}
