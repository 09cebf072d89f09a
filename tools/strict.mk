# Compiler flags for `make test`: any warning in our own code is an error.
CXX17FLAGS = -O2 -Wall -Wextra -Wpedantic -Werror \
  -isystem "$(R_INCLUDE_DIR)" $(subst -I',-isystem ',$(CLINK_CPPFLAGS))

# R's table of registered routines can only be filled by casting.
RcppExports.o: CXX17FLAGS += -Wno-cast-function-type
