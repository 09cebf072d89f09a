# Saves one object of each kind in the present format, with what it gave when it was made. Run it
# once for each new format version, and never overwrite an old file: the tests open them all.
library(gibbspp)
source("tests/testthat/helper-stored.R")

set.seed(1)
objects <- stored_examples()
file <- sprintf("tests/testthat/fixtures/format-%d.rds", objects$pattern$format)
stopifnot(!file.exists(file))
saveRDS(list(objects = objects, answers = stored_answers(objects)), file, compress = "xz")
