# The CMake package of qir-symbolic. docs/cmake.md describes it.
if(CMAKE_VERSION VERSION_LESS 3.20)
  message(FATAL_ERROR "QirSymbolic needs CMake 3.20 or later, for depfiles")
endif()

get_filename_component(_qir_root "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)

if(NOT TARGET QirSymbolic::qadf)
  add_library(QirSymbolic::qadf INTERFACE IMPORTED GLOBAL)
  set_target_properties(QirSymbolic::qadf PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${_qir_root}/include"
    INTERFACE_COMPILE_FEATURES cxx_std_17)
endif()

# First the environment that this file was installed into, or a checkout's own; then PATH.
find_program(QirSymbolic_EXECUTABLE qir-symbolic
  HINTS "${_qir_root}/../../../.." "${_qir_root}/../../.." "${_qir_root}/../.." "${_qir_root}/.."
        "${_qir_root}/.venv"
  PATH_SUFFIXES bin Scripts
  DOC "The qir-symbolic command")
unset(_qir_root)

cmake_policy(PUSH)
cmake_policy(VERSION 3.20)
include("${CMAKE_CURRENT_LIST_DIR}/QirSymbolicFunctions.cmake")
cmake_policy(POP)
