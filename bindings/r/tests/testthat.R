testthat::test_check("lacuna")
