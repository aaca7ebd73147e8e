# The mean CPU time, in milliseconds, of fGarch's fits of the columns on standard input.
suppressMessages(library(fGarch))
data <- read.csv(file("stdin"))
ways <- list(
  garch = function(r) garchFit(~ garch(1, 1), r, include.mean = FALSE, trace = FALSE),
  gjr = function(r) garchFit(~ aparch(1, 1), r, include.mean = FALSE, include.delta = FALSE, delta = 2, trace = FALSE)
)
for (way in names(ways)) {
  suppressWarnings(ways[[way]](data[[1]]))
  used <- system.time(for (r in data) suppressWarnings(ways[[way]](r)))
  cat(way, 1000 * (used[["user.self"]] + used[["sys.self"]]) / ncol(data), "\n")
}
