"""What kernels share: vectors, tables of days, and compiling. No files, units or coordinates."""
