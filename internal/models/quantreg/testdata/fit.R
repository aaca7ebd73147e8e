# The 99 percentile regressions of the first column on standard input on the others.
suppressMessages(library(quantreg))
data <- as.matrix(read.csv(file("stdin")))
x <- cbind(1, data[, -1])
for (tau in 1:99 / 100) {
  fit <- suppressWarnings(rq.fit.br(x, data[, 1], tau))
  cat("coefficients", sprintf("%.17g", fit$coefficients), "\n")
  cat("loss", sprintf("%.17g", mean(fit$residuals * (tau - (fit$residuals < 0)))), "\n")
}
