# The address and undefined-behaviour sanitizers, with the standard library's own checks.
SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -w $(SANITIZE)
LDFLAGS += $(SANITIZE)
