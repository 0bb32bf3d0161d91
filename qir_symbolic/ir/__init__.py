"""LLVM IR, as parsed and put into SSA form by llvmlite, in a small form of our own."""
