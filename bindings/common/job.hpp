// What the R and Python packages share. The engine runs on a thread of its own and never calls the interpreter, which
// polls it, and so stays free to draw progress and to take Ctrl-C.
#pragma once

#include <atomic>
#include <fstream>
#include <future>
#include <lacuna/engine.hpp>
#include <lacuna/engine/messages.hpp>
#include <mutex>
#include <sstream>
#include <thread>

namespace lacuna::bindings {

struct Request {
  std::string verb;  ///< analyse, simulate or init
  std::filesystem::path spec_file;
  std::string spec_text;
  std::vector<DataColumn> table;
  std::filesystem::path out;
  bool save_replications = false;
  bool is_live = false;  ///< whether a progress bar can be redrawn
  RunOptions options;
};

/// Plain values, so that what is made of them can be saved and outlives the engine.
struct Outcome {
  std::optional<Error> error;
  std::string findings, text, json, html;  ///< for `init`, `text` is the spec
  std::vector<std::string> warnings, notes;
  std::vector<ResultTable> tables;
  std::optional<Result> result;
};

namespace detail {

template <class AnyResult>
std::string written(void (*write)(std::ostream&, const AnyResult&), const AnyResult& result) {
  std::ostringstream out;
  write(out, result);
  return std::move(out).str();
}

/// For the calls that take a table, since they take no spec file.
inline std::string spec_text(const Request& request) {
  if (request.spec_file.empty()) return request.spec_text;
  std::ifstream file(request.spec_file, std::ios::binary);
  if (!file || !std::filesystem::is_regular_file(request.spec_file))
    throw Error(Fault::bad_input, "the spec " + request.spec_file.string() + " cannot be read.\nCheck its path.");
  return {std::istreambuf_iterator<char>(file), {}};
}

template <class AnyResult>
Outcome publish(const Request& request, AnyResult& result) {
  Outcome outcome;
  if (request.options.should_stop()) return outcome;
  if (!request.spec_file.empty()) result.inputs.push_back(request.spec_file);
  if (!request.out.empty()) write_folder(request.out, result, outcome.notes);
  outcome.text = written(write_text, result);
  outcome.json = written(write_json, result);
  outcome.html = written(write_html, result);
  outcome.tables = tables(result);
  return outcome;
}

inline Outcome run_analysis(const Request& request) {
  Result result = request.table.empty() && !request.spec_file.empty()
                      ? analyse_file(request.spec_file, request.options)
                      : analyse(spec_text(request), request.table, request.options);
  Outcome outcome = publish(request, result);
  outcome.findings = written(write_findings, result);
  outcome.tables.push_back(filled_table(result));
  for (auto& [kind, text] : messages::remarks(result))
    (kind == messages::Remark::Kind::note ? outcome.notes : outcome.warnings).push_back(std::move(text));
  outcome.result = std::move(result);
  return outcome;
}

inline Outcome run_study(Request& request) {
  RunOptions& options = request.options;
  if (!request.out.empty()) {
    options.checkpoint = request.out / "checkpoint.json";
    if (request.save_replications) options.replications_file = request.out / "replications.csv";
  } else if (options.resume || request.save_replications) {
    throw Error(Fault::bad_input, "resume and save_replications need a folder.\nGive one as the argument out.");
  }
  StudyResult result = !request.table.empty()      ? simulate(spec_text(request), request.table, options)
                       : request.spec_file.empty() ? simulate(request.spec_text, options)
                                                   : simulate_file(request.spec_file, options);
  Outcome outcome = publish(request, result);
  outcome.warnings = std::move(result.warnings);
  return outcome;
}

inline Outcome run_starter(const Request& request) {
  const std::optional<std::filesystem::path>& file = request.options.data;
  Starter starter = file ? starter_spec_with_doubts(*file) : starter_spec_with_doubts(request.table);
  Outcome outcome;
  outcome.text = std::move(starter.spec);
  outcome.warnings = std::move(starter.doubts);
  return outcome;
}

inline Outcome run(Request request) {
  Outcome failed;
  try {
    if (!request.out.empty()) check_folder(request.out);
    if (request.verb == "analyse") return run_analysis(request);
    return request.verb == "simulate" ? run_study(request) : run_starter(request);
  } catch (const Error& error) {
    failed.error = error;
  } catch (const std::bad_alloc&) {
    failed.error.emplace(Fault::other, messages::kOutOfMemory);
  } catch (const std::exception& error) {
    failed.error.emplace(Fault::other, error.what());
  }
  return failed;
}

}  // namespace detail

class Job {
 public:
  explicit Job(Request request) : shared_(std::make_shared<Shared>(request.is_live)) {
    request.options.should_stop = [shared = shared_] { return shared->stop.load(); };
    request.options.progress = [shared = shared_](const std::string& task, double done) {
      const std::lock_guard lock(shared->mutex);
      shared->meter.update(task, done);
    };
    std::packaged_task<Outcome(Request)> task(detail::run);
    outcome_ = task.get_future();
    thread_ = std::thread(std::move(task), std::move(request));
  }

  /// Work that has not reached a place to stop is left to find one, and its result is dropped.
  ~Job() {
    shared_->stop = true;
    if (thread_.joinable()) thread_.detach();
  }

  /// Whether the work has ended, after waiting a moment for it.
  bool wait(std::chrono::milliseconds limit = std::chrono::milliseconds(100)) {
    if (thread_.joinable() && outcome_.wait_for(limit) == std::future_status::ready) thread_.join();
    return !thread_.joinable();
  }

  /// What to write to the screen, if anything is due.
  std::string draw_progress() {
    const std::lock_guard lock(shared_->mutex);
    return shared_->meter.draw();
  }

  /// Gives unfinished work time to save itself. Returns what takes the progress bar off the screen.
  std::string stop() {
    shared_->stop = true;
    wait(std::chrono::seconds(5));
    const std::lock_guard lock(shared_->mutex);
    return shared_->meter.erase();
  }

  /// Call it once, after `wait` has returned true.
  Outcome take_outcome() { return outcome_.get(); }

 private:
  struct Shared {
    explicit Shared(bool is_live) : meter(is_live) {}
    std::atomic<bool> stop = false;
    std::mutex mutex;
    messages::ProgressMeter meter;
  };

  std::shared_ptr<Shared> shared_;
  std::future<Outcome> outcome_;
  std::thread thread_;
};

}  // namespace lacuna::bindings
