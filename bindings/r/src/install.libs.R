# The engine finds its plugins beside itself, so the two are installed together.
libs <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
engine <- file.path(libs, "engine")
dir.create(engine, recursive = TRUE, showWarnings = FALSE)
stopifnot(
  file.copy(c(paste0("lacuna", SHLIB_EXT), Sys.glob("symbols.rds")), libs, overwrite = TRUE),
  file.copy(Sys.glob("engine/lib/*"), engine, recursive = TRUE)
)
