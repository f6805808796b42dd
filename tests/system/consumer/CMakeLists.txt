cmake_minimum_required(VERSION 3.21)
project(Consumer LANGUAGES CXX)

if(LACUNA_URL)
  include(FetchContent)
  FetchContent_Declare(Lacuna GIT_REPOSITORY ${LACUNA_URL} GIT_TAG ${LACUNA_TAG})
  FetchContent_MakeAvailable(Lacuna)
else()
  find_package(Lacuna 1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE Lacuna::engine)
