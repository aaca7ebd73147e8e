# The skew-t of package sn at each row of x, slant and freedom on standard input.
# The freedom is whole, for which pst is exact.
suppressMessages(library(sn))
data <- read.csv(file("stdin"))
for (i in seq_len(nrow(data))) {
  dp <- c(1, 2, data$slant[i], data$freedom[i])
  cat("density", sprintf("%.17g", dst(data$x[i], dp = dp)), "\n")
  cat("probability", sprintf("%.17g", pst(data$x[i], dp = dp, method = 4)), "\n")
}
