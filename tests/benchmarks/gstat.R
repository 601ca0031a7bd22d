# Arguments: estimate or cross_validate, and the number of neighbours. Writes answer.csv and prints the seconds.
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv("data.csv")
model <- read.csv("model.csv")
targets <- read.csv("targets.csv")
coordinates(targets) <- ~X + Y
variables <- names(data)[-(1:2)]

g <- NULL
for (name in variables) {
  known <- data[!is.na(data[[name]]), ]
  coordinates(known) <- ~X + Y
  g <- gstat(g, name, reformulate("1", name), known, nmax = as.numeric(arguments[2]))
}
for (pair in split(model, list(model$i, model$j), drop = TRUE)) {
  nested <- vgm(pair$sill[1], "Nug", 0)
  for (k in 2:nrow(pair)) {
    nested <- with(pair[k, ], vgm(sill, type, major, anis = c((90 - angle) %% 180, minor / major), add.to = nested))
  }
  g <- gstat(g, unique(variables[c(pair$i[1], pair$j[1])]), model = nested)
}

seconds <- system.time(
  found <- if (arguments[1] == "estimate") predict(g, targets, debug.level = 0)
           else gstat.cv(g, remove.all = FALSE, verbose = FALSE, debug.level = 0)
)[["elapsed"]]
write.csv(data.frame(estimate = found[[1]], variance = found[[2]]), "answer.csv", row.names = FALSE)
cat("\n", seconds, "\n")
