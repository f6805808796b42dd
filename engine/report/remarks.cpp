#include <lacuna/engine/messages.hpp>
#include <lacuna/engine/result.hpp>
#include <set>

namespace lacuna {

std::vector<messages::Remark> messages::remarks(const Result& result) {
  std::vector<Remark> all;
  std::set<std::string> said;
  const auto add = [&](Remark::Kind kind, const std::string& text) {
    if (said.insert(text).second) all.push_back({kind, text});
  };
  for (const Analysis& analysis : result.analyses) {
    const std::string whose = result.analyses.size() > 1 ? analysis.response + ": " : "";
    for (const std::string& note : analysis.notes) add(Remark::Kind::note, note);
    for (const std::string& warning : analysis.warnings) add(Remark::Kind::warning, whose + warning);
    if (!analysis.error) continue;
    add(Remark::Kind::error, analysis.error->what());
    for (const FitResult& fit : analysis.fits) {
      if (fit.error) add(Remark::Kind::error, *fit.error);
    }
  }
  return all;
}

}  // namespace lacuna
