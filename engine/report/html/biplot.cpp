// The biplot of entries and environments. Angles carry its meaning, so both axes have one scale.
#include <fmt/format.h>

#include <array>

#include "engine/report/html/charts.hpp"
#include "engine/report/html/page.hpp"
#include "engine/report/html/xy_chart.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

class BiplotCanvas {
 public:
  static constexpr double kSide = 480, kMargin = 44;

  explicit BiplotCanvas(const FitResult& fit) {
    add_spots(fit.environments, true);
    add_spots(fit.stability, false);
    scale_ = (kSide - 2 * kMargin) / std::max(right_ - left_, top_ - bottom_);
  }

  double height() const { return (top_ - bottom_) * scale_ + 2 * kMargin; }

  void draw(std::ostream& out) {
    out << fmt::format(R"(<path class="guide" d="M20 {:.1f}H{}M{:.1f} 4V{:.1f}"/>)", y(0), kSide - 4, x(0),
                       height() - 20);
    for (const Spot& spot : spots_) {
      if (!spot.is_environment) continue;
      out << fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}" opacity=".45"/>)", x(0), y(0),
                         x(spot.pc1), y(spot.pc2), colour(1));
    }
    for (const Spot& spot : spots_) {
      const double across = x(spot.pc1);
      const double down = y(spot.pc2);
      out << fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="6" height="6" rx="{}" fill="{}">{}</rect>)", across - 3,
                         down - 3, spot.is_environment ? 0 : 3, colour(spot.is_environment ? 1 : 0),
                         element("title", spot.label));
      taken_.push_back({across - 3, down - 3, across + 3, down + 3});
    }
    // The farthest say the most, so they are named first.
    std::ranges::stable_sort(spots_, std::greater(), [](const Spot& spot) { return std::hypot(spot.pc1, spot.pc2); });
    for (std::size_t k = 0; k < std::min(spots_.size(), kMostNames); ++k) name(out, spots_[k]);
  }

 private:
  static constexpr std::size_t kMostNames = 100;
  struct Spot {
    double pc1, pc2;
    std::string label;
    bool is_environment;
  };
  struct Box {
    double left, top, right, bottom;
  };

  template <class Item>
  void add_spots(const std::vector<Item>& items, bool is_environment) {
    for (const Item& item : items) {
      if (std::isnan(item.pc1)) continue;
      spots_.push_back({item.pc1, item.pc2, item.level, is_environment});
      left_ = std::min(left_, item.pc1);
      right_ = std::max(right_, item.pc1);
      bottom_ = std::min(bottom_, item.pc2);
      top_ = std::max(top_, item.pc2);
    }
  }

  double x(double pc1) const { return kSide / 2 + (pc1 - (left_ + right_) / 2) * scale_; }
  double y(double pc2) const { return kMargin - 8 + (top_ - pc2) * scale_; }

  /// On the first side of the spot where there is room, if there is one.
  void name(std::ostream& out, const Spot& spot) {
    const std::string text = shorten(spot.label, 16);
    const double width = 6.5 * static_cast<double>(display_width(text));
    const std::array<std::pair<double, double>, 4> sides{
        {{5, -5.5}, {-5 - width, -5.5}, {-width / 2, -15}, {-width / 2, 4}}};
    for (const auto& [across, down] : sides) {
      const Box box{x(spot.pc1) + across, y(spot.pc2) + down, x(spot.pc1) + across + width, y(spot.pc2) + down + 11};
      const auto overlaps = [&](const Box& other) {
        return box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
      };
      if (box.left < 18 || box.right > kSide || std::ranges::any_of(taken_, overlaps)) continue;
      taken_.push_back(box);
      out << fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="middle" font-size="11" fill="{}">{}</text>)",
                         box.left + width / 2, box.bottom - 1.5, colour(spot.is_environment ? 1 : 0), escape(text));
      return;
    }
  }

  std::vector<Spot> spots_;
  std::vector<Box> taken_;
  double left_ = 0, right_ = 0, bottom_ = 0, top_ = 0, scale_ = 1;
};

}  // namespace

void write_biplot(std::ostream& out, const FitResult& fit) {
  if (!fit.biplot) return;
  const std::string& entry = fit.stability[0].term;
  const std::string& place = fit.environments[0].term;
  const std::string title = fmt::format("Biplot of {} and {} (GGE)", entry, place);
  BiplotCanvas canvas(fit);
  write_legend(out << element("h3", title) << "\n<figure>", {entry, place});
  out << fmt::format(R"(<svg class="biplot" viewBox="0 0 {} {:.1f}" role="img" aria-label="{}">)", BiplotCanvas::kSide,
                     canvas.height(), escape(title));
  canvas.draw(out);
  out << fmt::format(R"(<text x="{}" y="{:.1f}" text-anchor="middle">PC1 ({}%)</text>)", BiplotCanvas::kSide / 2,
                     canvas.height() - 5, fixed(100 * fit.biplot->pc1_share, 0))
      << fmt::format(
             R"svg(<text transform="translate(12 {:.1f}) rotate(-90)" text-anchor="middle">PC2 ({}%)</text>)svg",
             canvas.height() / 2, fixed(100 * fit.biplot->pc2_share, 0))
      << "</svg></figure>\n";
  const auto predicted = std::ranges::count_if(fit.cells, &CellMean::is_predicted);
  write_caption(
      out,
      "An entry is high in an environment when it lies far along that environment's line. Environments whose lines "
      "point the same way rank the entries alike. The percentages are each axis's share of the entries' "
      "differences within environments: the rest is not shown. Point at a mark for its name." +
          (predicted == 0 ? ""
                          : fmt::format(" Of the {} cells, {} predicted, which makes the environments look more "
                                        "alike than they are.",
                                        fit.cells.size(), predicted == 1 ? "1 is" : fmt::format("{} are", predicted))));
}

}  // namespace lacuna::engine::html
