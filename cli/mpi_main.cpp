#include <mpi.h>

#include <numeric>

#include "cli/command.hpp"

namespace {

class MpiWorld final : public lacuna::Cluster {
 public:
  MpiWorld() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  std::size_t rank() const override { return rank_; }
  std::size_t size() const override { return size_; }

  std::vector<std::vector<double>> exchange(const std::vector<double>& part) override {
    const int count = static_cast<int>(part.size());
    std::vector<int> counts(size_);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::vector<int> starts(size_ + 1);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    std::vector<double> all(starts.back());
    MPI_Allgatherv(part.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE,
                   MPI_COMM_WORLD);

    std::vector<std::vector<double>> parts(size_);
    for (int r = 0; r < size_; ++r) parts[r].assign(all.begin() + starts[r], all.begin() + starts[r + 1]);
    return parts;
  }

 private:
  int rank_ = 0, size_ = 1;
};

}  // namespace

int main(int argc, char** argv) {
  int thread_support = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_support);
  MpiWorld world;
  const int status = lacuna::cli::run_command(argc, argv, &world);
  // The others may be waiting for this process, and only some launchers end them when it merely exits.
  if (status != 0 && world.size() > 1) MPI_Abort(MPI_COMM_WORLD, status);
  MPI_Finalize();
  return status;
}
