find_package(benchmark REQUIRED)
add_executable(lacuna-bench kernels.cpp)
target_link_libraries(lacuna-bench PRIVATE lacuna_internals benchmark::benchmark fmt::fmt Eigen3::Eigen)
