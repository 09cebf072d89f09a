library(testthat)
library(gibbspp)

test_check("gibbspp")
