#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

// So many blocks take the solver's way for complete layouts with holes.
TEST(ManyBlocks, OneLostPlotMatchesYatesFormula) {
  constexpr int kTreatments = 60;
  constexpr int kBlocks = 50;
  std::string data = "t,b,y\n0,0,\n";
  double in_treatment = 0;
  double in_block = 0;
  double total = 0;
  for (int i = 1; i < kTreatments * kBlocks; ++i) {
    const int y = i * 7919 % 101;
    data += fmt::format("{},{},{}\n", i / kBlocks, i % kBlocks, y);
    in_treatment += i / kBlocks == 0 ? y : 0;
    in_block += i % kBlocks == 0 ? y : 0;
    total += y;
  }
  const FitResult fit = fit_of("response: y\ndesign: {name: rbd, treatment: t, block: b}\ntests: {draws: 0}", data);
  const double df = (kTreatments - 1) * (kBlocks - 1);
  EXPECT_THAT(fit.missing.at(0).estimate,
              IsNear((kTreatments * in_treatment + kBlocks * in_block - total) / df, 1e-12));
  EXPECT_THAT(fit.missing.at(0).se, IsNear(fit.sigma * std::sqrt((kTreatments + kBlocks - 1) / df), 1e-10));
}

}  // namespace
}  // namespace lacuna::test
