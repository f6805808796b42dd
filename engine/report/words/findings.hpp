// An analysis in words.
#pragma once

#include <lacuna/engine/result.hpp>

namespace lacuna::engine {

struct Finding {
  std::vector<std::string> verdicts;  ///< the answers, with the one that matters most first
  std::vector<std::string> remarks;   ///< what else a reader should know before the tables
};

Finding finding_of(const Result& result, const Analysis& analysis);

/// The parts of the finding, for a leading fit that has converged.
void add_test_sentences(const Analysis& analysis, Finding& finding);
void add_estimate_sentences(const Result& result, const Analysis& analysis, Finding& finding);

/// What each test's error is, and where its df come from. Empty with one variance.
std::string error_paragraph(const Analysis& analysis);
/// What was done, for the methods section of a paper.
std::string methods_paragraph(const Result& result, const Analysis& analysis);

}  // namespace lacuna::engine
