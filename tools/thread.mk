# The thread sanitizer.
CXX17FLAGS = -O1 -g1 -w -fsanitize=thread
LDFLAGS += -fsanitize=thread
