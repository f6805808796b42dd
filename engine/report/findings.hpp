// An analysis in words.
#pragma once

#include <lacuna/engine/result.hpp>

namespace lacuna::engine {

/// As in "lts (p = 2.3)".
std::string law_name(const FitResult& fit);
/// The label, with the distribution if the analysis has several.
std::string fit_name(const Analysis& analysis, const FitResult& fit);
/// As in "Tukey's method".
std::string adjustment_name(const std::string& adjust);

/// The response and its transform.
std::string response_name(const Result& result, const Analysis& analysis);
/// As in "trial.csv, rbd design: 71 observed, 9 missing"; the file alone if no layout was built.
std::string data_summary(const Result& result, const Analysis& analysis);
/// False if the test has no p, or too few draws ever to reject.
bool is_decided(const Result& result, const FitResult& fit, const TermTest& test);
/// Whether a test rejects at the spec's level.
bool rejects(const Result& result, const TermTest& test);

/// One sentence for each tested term.
std::vector<std::string> verdicts(const Result& result, const Analysis& analysis);
/// What else a reader should know first: the extremes, whether the estimators agree, and the fits that failed.
std::vector<std::string> remarks(const Result& result, const Analysis& analysis);

/// What was done, for the methods section of a paper.
std::string methods_paragraph(const Result& result, const Analysis& analysis);

}  // namespace lacuna::engine
