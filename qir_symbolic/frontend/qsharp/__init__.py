"""The Q# front end: parse, infer types, and lower to IR by way of the C++ gate headers."""
