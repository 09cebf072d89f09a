test_that("a study has each image's cells, and the columns that are constant in images", {
  cells <- cohort_cells()
  cells$seen <- as.Date("2024-03-01") + cells$patient
  cells$grade <- ifelse(cells$imageID == "a", NA, 2L)
  cells$boxes <- cbind(cells$patient, cells$patient)
  study <- expect_silent(in_square(cells))
  expect_identical(class(study), c("gpp_study", "data.frame"))
  expect_named(study, c("imageID", "Y", "patient", "stage", "seen", "grade"))
  expect_identical(as.list(study[-2]), as.list(cells[1:3, names(study)[-2]]))
  expect_named(study$Y, c("b", "a", "c"))
  for (image in study$imageID) {
    own <- cells[cells$imageID == image, ]
    types <- factor(own$cellType, c("B", "T"))
    expect_identical(study$Y[[image]], ppp(own$x, own$y, window = square(100), marks = types))
  }
  expect_identical(npoints(in_square(cells[4:5], image = FALSE, marks = FALSE)$Y[[1]]), 120L)
})

test_that("tibbles, data tables, files and workbooks give the same study", {
  cells <- cohort_cells()
  study <- in_square(cells)
  expect_identical(in_square(data.table::as.data.table(cells)), study)
  read <- in_square(as_csv(cells))
  expect_identical(read[1:3], study[1:3])
  expect_identical(as.character(read$stage), as.character(study$stage))
  skip_if_not_installed("tibble")
  expect_identical(in_square(tibble::as_tibble(cells)), study)
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  book <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(cells, book)
  expect_identical(in_square(book), read)
})

test_that("names in a file that differ only as text stay different", {
  cells <- cohort_cells()
  index <- match(cells$imageID, c("b", "a", "c"))
  cells$imageID <- c("1.1", "1.10", "007")[index]
  cells$patient <- c("2.1", "2.10", "3")[index]
  expect_warning(study <- in_square(as_csv(cells)), "patient", class = "gpp_warning_text")
  expect_named(study$Y, c("1.1", "1.10", "007"))
  expect_identical(as.character(study$patient), c("2.1", "2.10", "3"))
})

test_that("names in a file that only look the same are reported", {
  cells <- cohort_cells()
  twins <- list(c("a 1", "a\u00a01"), c("\u00e9", "e\u0301"), c("A", "\uff21"))
  for (pair in twins) {
    for (column in c("imageID", "cellType")) {
      twinned <- replace(cells, column, list(rep(pair, 60)))[-(2:3)]
      expect_warning(in_square(as_csv(twinned)), "lines 2 and 3", class = "gpp_warning_text")
    }
  }
})

test_that("an experiment gives its column data and its spatial coordinates", {
  skip_if_not_installed("SingleCellExperiment")
  cells <- cohort_cells()
  experiment <- function(table) {
    SingleCellExperiment::SingleCellExperiment(list(matrix(0, 1, nrow(table))), colData = table)
  }
  expect_identical(in_square(experiment(cells)), in_square(cells))
  names(cells)[1] <- "sample_id"
  spatial <- experiment(cells[-(4:5)])
  for (axes in list(cbind(cells$x, cells$y), cbind(Pos_Y = cells$y, Pos_X = cells$x))) {
    SingleCellExperiment::int_colData(spatial)$spatialCoords <- axes
    expect_identical(in_square(spatial), in_square(cells))
  }
})

test_that("the columns and units of each imaging program are recognised", {
  cells <- cohort_cells()
  x <- round(cells$x)
  y <- round(cells$y)
  export <- function(names, ...) {
    stats::setNames(data.frame(cells$imageID, cells$cellType, ...), names)
  }
  centroid <- paste("Centroid", c("X", "Y"))
  exports <- list(
    microns = export(c("Image", "Classification", paste(centroid, "\u00b5m")), x, y),
    pixels = export(c("Image", "Class", make.names(paste(centroid, "px"))), x, y),
    units = export(c("Sample Name", "Phenotype", "Cell Y Position", "Cell X Position"), y, x),
    units = export(
      c("Image Location", "cell_type", "XMin", "XMax", "YMin", "YMax"), x - 2, x + 2, y - 3, y + 3
    ),
    microns = export(
      c("sample_id", "cell_type", "x_centroid", "y_centroid", "transcript_counts"), x, y, 1:120
    ),
    pixels = export(
      c("fov", "cell_type", outer(c("CenterX", "CenterY"), c("_local_px", "_global_px"), paste0)),
      x / 2, y / 2, x, y
    )
  )
  own <- cells$imageID == "a"
  for (k in seq_along(exports)) {
    for (source in list(exports[[k]], as_csv(exports[[k]]))) {
      X <- suppressWarnings(in_square(source), classes = "gpp_warning_repeats")$Y$a
      expect_identical(list(X$x, X$y, marks(X)), list(x[own], y[own], factor(cells$cellType[own])))
      expect_identical(unitname(X)$plural, names(exports)[k])
    }
  }
  expect_error(in_square(exports[[6]], x = "CenterX_local_px"), "one system")
  with_unit <- function(unit) as_study(exports[[1]][own, ], window = square(100, unit))
  expect_identical(unitname(with_unit("micrometre")$Y$a)$singular, "micrometre")
  expect_error(with_unit("mm"), class = "gpp_error_units")
})

test_that("a column that is missing, or one of several, is never guessed", {
  cells <- cohort_cells()
  for (as_source in list(identity, function(table) as_csv(table, teardown_env()))) {
    from <- function(table, ...) in_square(as_source(table), ...)
    expect_error(from(cbind(cells, x_centroid = 1)), "x_centroid", class = "gpp_error_column")
    expect_error(from(cbind(cells, Phenotype = "B")), "Phenotype", class = "gpp_error_column")
    expect_error(from(cbind(cells, fov = 1)), "fov", class = "gpp_error_column")
    expect_error(from(cells[-1]), "which column is `image`")
    expect_error(from(cells, marks = "kind"), "no columns have that name")
    expect_error(from(cells[0, ]), "no cells")
  }
  expect_error(in_square(cells, marks = "size"), "fractions")
  expect_error(in_square(cells, x = "y"), "two roles")
  expect_error(in_square(cells, x = "stage", y = "y"), "must be numbers")
  expect_error(in_square(cells, sep = ";"), "only to a file")
})

test_that("missing values and repeated cells are named, and no cell is dropped", {
  cells <- cohort_cells()
  with_na <- function(column) replace(cells, column, list(replace(cells[[column]], 2, NA)))
  expect_error(in_square(with_na("y")), "row 2", class = "gpp_error_coordinates")
  expect_error(in_square(with_na("imageID")), "row 2", class = "gpp_error_image")
  expect_error(in_square(as_csv(with_na("y"))), "Line 3", class = "gpp_error_coordinates")
  expect_error(in_square(as_csv(with_na("imageID"))), "line 3", class = "gpp_error_image")
  expect_warning(study <- in_square(with_na("cellType")), "row 2, in image \"a\"")
  expect_identical(marks(study$Y$a)[1], factor("unclassified", c("B", "T", "unclassified")))
  expect_warning(study <- in_square(cells[c(1:120, 3), ]), "row 121, in image \"c\"")
  expect_identical(npoints(study$Y$c), 41L)
})

test_that("an image name that two subjects use is reported, and can be told apart", {
  cells <- cohort_cells()
  cells$imageID[cells$imageID == "c"] <- "a"
  expect_warning(in_square(cells[-2]), "stage varies in image \"a\"", class = "gpp_warning_varying")
  expect_warning(in_square(cells[cells$imageID == "a", -3]), "patient varies")
  study <- expect_silent(in_square(cells, image = c("patient", "imageID")))
  expect_named(study$Y, c("7_b", "7_a", "9_a"))
  expect_identical(unname(study$Y), unname(in_square(cohort_cells())$Y))
  expect_silent(in_square(cbind(cohort_cells(), rare_marker = c(1, numeric(119)))))
})

test_that("mppm takes a study, and labels its patterns by image", {
  cells <- cohort_cells()[-(1:2), ]
  expect_warning(study <- in_square(cbind(cells, id = 1), marks = FALSE), "renamed id.1")
  counts <- c(table(cells$imageID))[study$imageID]
  expected <- stats::setNames(log(counts / 100^2), paste0("id", names(counts)))
  expect_equal(coef(mppm(Y ~ 0 + id, study)), expected, tolerance = 1e-6)
})

test_that("subsets, bound studies and merged ones keep each image with its pattern", {
  study <- in_square(cohort_cells())
  expect_identical(study[3:2, ]$Y, study$Y[c("c", "a")])
  expect_identical(subset(study, patient == 7), utils::head(study, 2))
  expect_identical(class(study[-2]), "data.frame")
  expect_error(study[c(TRUE, NA, TRUE), ], "NA")
  apart <- lapply(split(cohort_cells(), ~patient), in_square)
  expect_identical(rbind(apart[[1]], apart[[2]]), study)
  expect_error(rbind(study, study[2, ]), "repeat image \"a\"")
  clinical <- data.frame(patient = c(9, 7), age = c(48, 61))
  reversed <- study[3:1, ]
  merged <- merge(reversed, clinical)
  expect_s3_class(merged, "gpp_study")
  expect_identical(list(merged$Y, merged$age), list(reversed$Y, c(48, 61, 61)))
  expect_warning(merge(study, clinical[2, ]), "image \"c\"", class = "gpp_warning_unmatched")
  expect_identical(merge(study, clinical[2, ], all.x = TRUE)$age, c(61, 61, NA))
  expect_error(merge(study, clinical[c(1, 1, 2), ]), "repeat image \"c\"")
})

test_that("a study prints in a few lines", {
  study <- in_square(cohort_cells())
  study$age <- c(61, 61, 48)
  expect_identical(utils::capture.output(print(study, n = 1)), c(
    "Study of 3 images, with 120 cells", "2 types: B, T",
    "  imageID         Y patient stage age", "1       b 40 points       7  late  61",
    "and 2 more images"
  ))
  expect_identical(summary(study["Y"]), summary(data.frame(Y = c(40, 40, 40))))
})

test_that("the plot gives each type its colour in every panel, and one key", {
  study <- in_square(cohort_cells())
  file <- withr::local_tempfile()
  withr::with_postscript(file, plot(study, cols = c(T = "red", B = "blue")))
  # PostScript sets a fill and then draws circles, each on a line that ends in "c p2".
  lines <- readLines(file)
  sets_fill <- startsWith(lines, "/bg {")
  fill <- c(NA, lines[sets_fill])[cumsum(sets_fill) + 1][endsWith(lines, " c p2")]
  circles <- c(B = sum(grepl("0 0 1", fill)), T = sum(grepl("1 0 0", fill)))
  expect_identical(circles, c(table(cohort_cells()$cellType)) + 1L)
  expect_error(plot(study, types = "NK"), "no type \"NK\"")
})

test_that("fields of view from two slides, or with their own origins, are not silently overlaid", {
  withr::local_seed(1)
  cells <- data.frame(fov = 1:3, x = runif(60, 0, 100), y = runif(60, 0, 100), cellType = "T")
  for (name in c("Run_Tissue_name", "slide_ID_numeric", "PatientNr")) {
    expect_warning(in_square(replace(cells, name, rep(1:2, each = 30))), name)
  }
  expect_silent(in_square(cbind(cells, Tissue_Category = c("tumour", "stroma"))))
  cells$cell_ID <- rep(1:10, each = 3)
  expect_warning(in_square(cells), "cell_ID has values twice")
  expect_silent(in_square(cells[1:30, ], image = FALSE))
  names(cells)[2:3] <- c("CenterX_local_px", "CenterY_local_px")
  expect_error(as_study(cells, image = FALSE, window = "convex"), "starts anew in each field")
})

test_that("labels that differ only in blanks or case are warned of in a data frame too", {
  cells <- cohort_cells()
  cells$imageID[7] <- paste0(cells$imageID[7], " ")
  expect_warning(in_square(cells), "imageID has .* rows")
  file <- withr::local_tempfile()
  write.csv(cells, bzfile(file))
  expect_error(in_square(file), "bzip2")
})
