"""The C++ front end: discover, rewrite, compile."""
