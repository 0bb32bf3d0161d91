# Runs the command that the file COMMAND_FILE holds as a list.
cmake_minimum_required(VERSION 3.20)
file(READ "${COMMAND_FILE}" command)
execute_process(COMMAND ${command} RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "qir-symbolic failed (${status})")
endif()
