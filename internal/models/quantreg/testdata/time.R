# The best time and the mean CPU time, in milliseconds, of each of quantreg's ways
# to get 99 percentile regressions of the first column
# on standard input on the others.
suppressMessages(library(quantreg))
data <- as.matrix(read.csv(file("stdin")))
x <- cbind(1, data[, -1])
y <- data[, 1]
taus <- 1:99 / 100
ways <- list(
  process = function() rq.fit.br(x, y, tau = -1),
  loop = function() for (tau in taus) rq.fit.br(x, y, tau),
  interior = function() for (tau in taus) rq.fit.fnb(x, y, tau)
)
for (way in names(ways)) {
  before <- proc.time()
  seconds <- c()
  while (length(seconds) < 3 || sum(seconds) < 1.5) {
    start <- Sys.time()
    suppressWarnings(ways[[way]]())
    end <- Sys.time()
    seconds <- c(seconds, as.numeric(end) - as.numeric(start))
  }
  cpu <- sum((proc.time() - before)[c("user.self", "sys.self")])
  cat(way, 1000 * min(seconds), 1000 * cpu / length(seconds), "\n")
}
