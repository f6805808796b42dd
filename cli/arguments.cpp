#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <lacuna/engine.hpp>
#include <lacuna/engine/messages.hpp>

namespace lacuna::cli {
namespace {

using Action = Arguments::Action;

constexpr const char* kExamples = R"(Examples:
  lacuna init trial.csv > trial.yaml     write a spec to start from
  lacuna run trial.yaml                  analyse, and print a report
  lacuna run trial.yaml --out results    also write JSON, CSV tables and report.html
  lacuna simulate study.yaml             compare estimators by simulation
  lacuna plugins show rbd                see a plugin's options

Exit status: 0 done; 2 bad arguments, spec or data; 3 the data cannot support the analysis;
4 a plugin failed; 1 anything else.)";

std::uint64_t whole_number(const std::string& flag, const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && value >= least && value <= most) return value;
  throw Error(Fault::bad_input, flag + " is " + messages::quote(text) + ".\nIt must be a whole number from " +
                                    std::to_string(least) + " to " + std::to_string(most) + ".");
}

class Parser {
 public:
  Parser() {
    app_.set_version_flag("--version", "lacuna " + version());
    app_.footer(kExamples);
    app_.require_subcommand(0, 1);

    CLI::App* run = add_spec_command("run", "Analyse an experiment", Action::run);
    add_text(run, "--data", "FILE", "Use this data file in place of the spec's; - reads standard input",
             [this](const std::string& file) { arguments_.options.data = file; });
    run->footer(
        "Examples:\n  lacuna run trial.yaml --format json\n  lacuna run trial.yaml --data 2025.xlsx --out results");

    CLI::App* simulate = add_spec_command("simulate", "Compare estimators by Monte Carlo", Action::simulate);
    simulate->add_flag("--resume", arguments_.options.resume, "Continue from the checkpoint in the --out folder")
        ->needs("--out");
    simulate->add_flag("--replications", arguments_.replications, "Also write each replication's figures to --out")
        ->needs("--out");
    simulate->add_flag("--timing", arguments_.options.timing, "Also report each estimator's time for a fit");
    simulate->footer(
        "Examples:\n  lacuna simulate study.yaml --out results\n  lacuna simulate study.yaml --out results --resume\n"
        "  mpirun -n 2 lacuna-mpi simulate study.yaml");

    CLI::App* init = add_command(&app_, "init", "Print a commented starter spec for a data file", Action::init);
    init->add_option("DATA", arguments_.target, "A text table or an .xlsx workbook")->required();
    init->footer("Example:\n  lacuna init trial.csv > trial.yaml");
    add_plugin_commands();
  }

  Arguments parse(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
      if (arguments_.action == Action::print) throw CLI::RequiredError("A command");
    } catch (const CLI::CallForVersion& shown) {
      arguments_.action = Action::print;
      arguments_.text = std::string(shown.what()) + "\n";
    } catch (const CLI::Success&) {
      arguments_.action = Action::print;
      arguments_.text = app_.help();
    } catch (const CLI::ParseError& error) {
      throw Error(Fault::bad_input, explain(error));
    }
    return arguments_;
  }

 private:
  CLI::App* add_command(CLI::App* parent, const std::string& name, const std::string& help, Action action) {
    return parent->add_subcommand(name, help)->callback([this, action] { arguments_.action = action; });
  }

  static CLI::Option* add_text(CLI::App* command, const std::string& flag, const std::string& type,
                               const std::string& help, const std::function<void(const std::string&)>& take) {
    const auto checked = [flag, take](const std::string& text) {
      if (text.empty()) throw CLI::ValidationError(flag + " is empty");
      take(text);
    };
    return command->add_option_function<std::string>(flag, checked, help)->type_name(type);
  }

  void add_plugin_path(CLI::App* command) {
    const auto take = [this](const std::vector<std::string>& folders) {
      arguments_.options.plugin_path.assign(folders.begin(), folders.end());
    };
    command
        ->add_option_function<std::vector<std::string>>("--plugin-path", take,
                                                        "Look for plugins here first; may be repeated")
        ->type_name("DIR")
        ->allow_extra_args(false);
  }

  CLI::App* add_spec_command(const std::string& name, const std::string& help, Action action) {
    CLI::App* command = add_command(&app_, name, help, action);
    command->add_option("SPEC", arguments_.target, "A YAML spec")->required();
    command->add_option("--format", arguments_.format, "What standard output gets; text by default")
        ->check(CLI::IsMember({"text", "json"}));
    add_text(command, "--out", "DIR", "Also write result.json, CSV tables and report.html here",
             [this](const std::string& folder) { arguments_.folder = folder; });
    add_text(command, "--seed", "N", "Use this seed in place of the spec's", [this](const std::string& text) {
      arguments_.options.seed = whole_number("--seed", text, 0, UINT64_MAX);
    });
    add_text(command, "--threads", "N", "One for each core by default; results do not depend on it",
             [this](const std::string& text) {
               arguments_.options.threads = static_cast<std::size_t>(whole_number("--threads", text, 1, 1024));
             });
    add_plugin_path(command);
    return command;
  }

  void add_plugin_commands() {
    CLI::App* plugins =
        app_.add_subcommand("plugins", "List, describe, check or start a plugin")->require_subcommand(0, 1);
    plugins->footer(
        "Examples:\n  lacuna plugins show lts\n  lacuna plugins new distribution my-law my-law\n"
        "  lacuna plugins check my-law/build/my-law.so");
    add_plugin_path(plugins);
    add_plugin_path(
        add_command(plugins, "list", "List the plugins, and where each comes from", Action::list)->footer(""));

    CLI::App* show = add_command(plugins, "show", "Describe a plugin and its options", Action::show)->footer("");
    show->add_option("NAME", arguments_.target, "As a spec names it")->required();
    add_plugin_path(show);

    CLI::App* check =
        add_command(plugins, "check", "Run the conformance checks on a library", Action::check)->footer("");
    check->add_option("LIBRARY", arguments_.target, "The plugin's .so file, or the name of an installed plugin")
        ->required();
    check->add_option("--options", arguments_.plugin_options, "Values to check with, as in '{p: 3}'")
        ->type_name("YAML");
    check->add_option("--timeout", arguments_.timeout, "After this long a check counts as hung; 20 by default")
        ->type_name("SECONDS")
        ->check(CLI::Range(0.01, 1e6).description(""));
    add_plugin_path(check);

    CLI::App* create =
        add_command(plugins, "new", "Write a working project for a new plugin", Action::create)->footer("");
    create->add_option("KIND", arguments_.kind)
        ->required()
        ->check(CLI::IsMember({"design", "distribution", "family", "estimator", "covariance"}));
    create->add_option("NAME", arguments_.target, "Lower-case letters, digits and hyphens")->required();
    create->add_option("DIR", arguments_.folder, "Where the project goes; no file there is overwritten")->required();
  }

  std::string explain(const CLI::ParseError& error) {
    CLI::App* command = &app_;
    std::string words = "lacuna";
    while (!command->get_subcommands().empty()) {
      command = command->get_subcommands()[0];
      words += " " + command->get_name();
    }
    const std::string advice = "`" + words + " --help` has examples.";
    std::vector<std::string> known;
    for (const CLI::App* next : command->get_subcommands(nullptr)) known.push_back(next->get_name());
    const std::vector<std::string> extra = app_.remaining(true);
    const bool wants_command = !known.empty() && (extra.empty() || !extra[0].starts_with('-'));
    if (extra.empty())
      return std::string(error.what()) + ".\n" + (wants_command ? messages::offer("", known, "commands") + " " : "") +
             advice;

    if (!wants_command) known.clear();
    for (const CLI::Option* option : command->get_options()) {
      if (!wants_command && option->nonpositional()) known.push_back(option->get_name());
    }
    return messages::quote(extra[0]) + " was not expected.\n" +
           messages::offer(extra[0], known, wants_command ? "commands" : "options") + " " + advice;
  }

  CLI::App app_{"Lacuna analyses designed experiments with lost plots, censored values and non-normal errors.",
                "lacuna"};
  Arguments arguments_;
};

}  // namespace

Arguments parse_arguments(int argc, char** argv) { return Parser().parse(argc, argv); }

}  // namespace lacuna::cli
