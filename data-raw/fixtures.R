# Saves one object of each kind in the present format, with what it gave when it was made. Run it
# once for each new format version, and never overwrite an old file: the tests open them all.
library(gibbspp)
source("tests/testthat/helper-stored.R")

store <- function(name, examples, answers) {
  file <- sprintf("tests/testthat/fixtures/%s-%d.rds", name, ppp(0.5, 0.5)$format)
  if (file.exists(file)) {
    return(message(file, " is kept as it is."))
  }
  set.seed(1)
  objects <- examples()
  saveRDS(list(objects = objects, answers = answers(objects)), file, compress = "xz")
}

store("format", stored_examples, stored_answers)
store("many-types", stored_type_examples, stored_type_answers)
store("cohorts", stored_cohort_examples, stored_cohort_answers)
