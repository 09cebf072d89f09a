# Runs the simulation studies in bench/studies/. Run it with `make studies`.
library(gibbspp)
for (file in Sys.glob("bench/shared/*.R")) source(file)

files <- Sys.glob("bench/studies/*.R")
for (file in select(files, basename(files))) {
  set.seed(1)
  time <- system.time(source(file, local = new.env()))[["elapsed"]]
  message(sprintf("%s took %.0f s on %s", file, time, hardware()))
}
