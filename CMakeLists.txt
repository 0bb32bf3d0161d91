cmake_minimum_required(VERSION 3.20)
project(QirSymbolic LANGUAGES CXX)

include(cmake/QirSymbolicConfig.cmake)

# As a subdirectory of another project, this file gives the package and builds nothing.
if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  return()
endif()

file(GLOB examples CONFIGURE_DEPENDS cpp_examples/*.cpp)
foreach(example IN LISTS examples)
  cmake_path(GET example STEM name)
  add_library(${name} OBJECT "${example}")
  target_link_libraries(${name} PRIVATE QirSymbolic::qadf)
  if(QirSymbolic_EXECUTABLE)
    qir_symbolic_extract(${name}_formulas TARGET ${name} OUTPUT ${name}.wl)
  endif()
endforeach()

if(NOT QirSymbolic_EXECUTABLE)
  message(STATUS "qir-symbolic is not installed, so the examples are only compiled")
  return()
endif()

qir_symbolic_optimize(aqft_epsilons TARGET aqft SET n=8 MAX_ERROR 1e-3)
add_executable(aqft_qasm cpp_examples/programs/aqft_qasm.cpp)
target_link_libraries(aqft_qasm PRIVATE aqft aqft_epsilons_header)

enable_testing()
qir_symbolic_check(shor_budget TEST TARGET shor SET n=2048 MAX_ERROR 5e-3 FAIL_ABOVE 4.2e15)
