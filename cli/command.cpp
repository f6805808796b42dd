#include "cli/command.hpp"

#include <iostream>
#include <lacuna/engine.hpp>
#include <lacuna/engine/messages.hpp>
#include <lacuna/engine/tools.hpp>
#include <thread>

#include "cli/arguments.hpp"
#include "engine/platform/program/program.hpp"

namespace lacuna::cli {
namespace {

using Action = Arguments::Action;

void say(const char* label, const std::string& message) { std::cerr << label + message + "\n"; }

struct ProgressBar {
  messages::ProgressMeter meter{program::is_terminal(stderr)};
  ~ProgressBar() { std::cerr << meter.erase(); }
};

template <class Work>
auto with_progress(RunOptions options, Work work) {
  ProgressBar bar;
  options.progress = [&bar](const std::string& task, double done) {
    bar.meter.update(task, done);
    if (const std::string text = bar.meter.draw(); !text.empty()) std::cerr << text;
  };
  return work(options);
}

template <class AnyResult>
void write(const Arguments& arguments, const AnyResult& result) {
  std::vector<std::string> notes;
  if (!arguments.folder.empty()) write_folder(arguments.folder, result, notes);
  for (const std::string& note : notes) say("note: ", note);
  arguments.format == "json" ? write_json(std::cout, result) : write_text(std::cout, result);
  std::cout.flush();
}

int run(Arguments& arguments) {
  arguments.options.diagnostics = !arguments.folder.empty();
  if (!arguments.folder.empty()) check_folder(arguments.folder);
  const Result result = with_progress(
      arguments.options, [&](const RunOptions& options) { return analyse_file(arguments.target, options); });
  write(arguments, result);

  // The text report holds the warnings, so one screen would show them twice.
  const bool shows_report = arguments.format == "text" && program::is_terminal(stdout) && program::is_terminal(stderr);
  for (const auto& [kind, text] : messages::remarks(result)) {
    using Kind = messages::Remark::Kind;
    if (kind == Kind::warning && shows_report) continue;
    say(kind == Kind::note ? "note: " : kind == Kind::warning ? "warning: " : "error: ", text);
  }
  for (const Analysis& analysis : result.analyses) {
    if (analysis.error) return static_cast<int>(analysis.error->fault());
  }
  return 0;
}

int simulate(Arguments& arguments, Cluster* cluster) {
  RunOptions& options = arguments.options;
  options.cluster = cluster;
  if (cluster != nullptr && options.threads == 0) options.threads = 1;  // mpirun starts a process for each core
  if (!arguments.folder.empty()) {
    if (cluster == nullptr || cluster->rank() == 0) check_folder(arguments.folder);
    options.checkpoint = std::filesystem::path(arguments.folder) / "checkpoint.json";
    if (arguments.replications) options.replications_file = options.checkpoint.parent_path() / "replications.csv";
    options.should_stop = program::catch_interrupts();  // so that a study can save its work
  }
  const bool is_first = cluster == nullptr || cluster->rank() == 0;
  std::error_code ignored;
  if (is_first && options.resume && !std::filesystem::exists(options.checkpoint, ignored)) {
    say("note: ", "there is no checkpoint in " + arguments.folder + ", so the study starts from the beginning.");
  }
  const StudyResult result =
      with_progress(options, [&](const RunOptions& given) { return simulate_file(arguments.target, given); });
  if (!is_first) return 0;
  write(arguments, result);
  for (const std::string& note : result.notes) say("note: ", note);
  for (const std::string& warning : result.warnings) say("warning: ", warning);
  if (arguments.format == "json") write_timing(std::cerr, result);
  return 0;
}

void init(const Arguments& arguments) {
  const Starter starter = starter_spec_with_doubts(arguments.target);
  std::cout << starter.spec << std::flush;
  for (const std::string& doubt : starter.doubts) say("warning: ", doubt);
}

int act(Arguments arguments, Cluster* cluster) {
  if (cluster != nullptr && arguments.action != Action::simulate && arguments.action != Action::print) {
    throw Error(Fault::bad_input, "lacuna-mpi only runs `simulate`.\nUse lacuna for the other commands.");
  }
  const std::vector<std::filesystem::path>& path = arguments.options.plugin_path;
  switch (arguments.action) {
    case Action::run: return run(arguments);
    case Action::simulate: return simulate(arguments, cluster);
    case Action::print: std::cout << arguments.text; break;
    case Action::init: init(arguments); break;
    case Action::list:
      for (const std::string& fault : tools::list_plugins(std::cout, path)) say("warning: ", fault);
      break;
    case Action::show: tools::show_plugin(std::cout, arguments.target, path); break;
    case Action::check:
      tools::check_plugin(std::cout, {arguments.target, path, arguments.plugin_options, arguments.timeout});
      break;
    case Action::create: tools::new_plugin(std::cout, arguments.kind, arguments.target, arguments.folder); break;
  }
  return 0;
}

}  // namespace

int run_command(int argc, char** argv, Cluster* cluster) {
  const auto fail = [cluster](Fault fault, const std::string& message) {
    // Most faults strike every process. The first one reports them, and then ends the others.
    if (cluster != nullptr && cluster->rank() != 0) std::this_thread::sleep_for(std::chrono::seconds(3));
    std::cout.flush();
    say("error: ", message);
    return static_cast<int>(fault);
  };
  try {
    const int status = act(parse_arguments(argc, argv), cluster);
    return std::cout.flush()
               ? status
               : fail(Fault::other, "the output could not be written.\nCheck the free space where it goes.");
  } catch (const Error& error) {
    return fail(error.fault(), error.what());
  } catch (const std::bad_alloc&) {
    return fail(Fault::other, messages::kOutOfMemory);
  } catch (const std::exception& error) {
    return fail(Fault::other, error.what());
  }
}

}  // namespace lacuna::cli
