# Compiler flags for the Makefile's builds, in place of ~/.R/Makevars.
CXX17FLAGS = -O2
