find_package(benchmark REQUIRED)
add_executable(lacuna-bench kernels.cpp)
target_include_directories(lacuna-bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(lacuna-bench PRIVATE lacuna_engine benchmark::benchmark fmt::fmt)
