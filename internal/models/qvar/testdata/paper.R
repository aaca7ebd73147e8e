# The quantile VAR of Chavleishvili and Kremer (2023), equations 15 to 17, written
# from the paper. Arguments: the size of the grid, the row of the origin, and the
# least value of the first variable. Standard input has three variables, and then
# a path for the first, which is as long as the horizons.
suppressMessages(library(quantreg))
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
data <- as.matrix(read.csv(file("stdin")))
y <- data[, 1:3]
thetas <- seq_len(arguments[1]) / (arguments[1] + 1)
origin <- arguments[2]
horizons <- max(which(!is.na(data[, 4])))
paths <- 1e5

now <- 3:nrow(y)
past <- cbind(1, y[now - 1, ], y[now - 2, ])
beta <- lapply(1:3, function(i) {
  X <- cbind(past, y[now, seq_len(i - 1)])
  t(sapply(thetas, function(theta) suppressWarnings(rq.fit.br(X, y[now, i], theta))$coefficients))
})

# Prints the last variable's percentiles, horizon by horizon.
simulate <- function(label, fixed) {
  set.seed(1)
  X <- matrix(c(1, y[origin, ], y[origin - 1, ]), paths, 7, byrow = TRUE)
  for (h in 1:horizons) {
    for (i in 1:3) {
      value <- rowSums(beta[[i]][sample.int(length(thetas), paths, TRUE), ] * X)
      if (i == 1 && !is.na(fixed[h])) value[] <- fixed[h]
      X <- cbind(X, if (i == 1) pmax(value, arguments[3]) else value)
    }
    X <- X[, c(1, 8:10, 2:4)]
    cat(label, sprintf("%.17g", quantile(X[, 4], c(1, 5, 10, 25, 50, 75, 90, 95, 99) / 100)), "\n")
  }
}
simulate("baseline", rep(NA, horizons))
simulate("scenario", data[, 4])
