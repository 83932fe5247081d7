library(testthat)
library(gibbsr)

test_check("gibbsr")
