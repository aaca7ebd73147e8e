# Diebold and Yilmaz's table in base R. The arguments are the lags, the horizon, the
# window and the step between windows; with a fifth, it prints the CPU seconds of
# its fastest of three runs instead of the whole sample's table.
arguments <- commandArgs(trailingOnly = TRUE)
p <- as.integer(arguments[1])
horizon <- as.integer(arguments[2])
window <- as.integer(arguments[3])
step <- as.integer(arguments[4])
y <- unname(as.matrix(read.csv(file("stdin"))))
n <- ncol(y)

shares <- function(y) {
  z <- embed(y, p + 1)
  fit <- .lm.fit(cbind(1, z[, -(1:n)]), z[, 1:n])
  sigma <- crossprod(fit$residuals) / nrow(z)
  phi <- lapply(1:p, function(l) t(fit$coefficients[1 + (l - 1) * n + 1:n, ]))
  a <- list(diag(n))
  theta <- sigma^2
  for (h in seq_len(horizon - 1)) {
    a[[h + 1]] <- 0
    for (l in 1:min(h, p)) a[[h + 1]] <- a[[h + 1]] + phi[[l]] %*% a[[h + 1 - l]]
    theta <- theta + (a[[h + 1]] %*% sigma)^2
  }
  theta <- theta / rep(diag(sigma), each = n)
  100 * theta / rowSums(theta)
}

rolling <- function() {
  sapply(seq(window, nrow(y), by = step), function(end) {
    s <- shares(y[(end - window + 1):end, ])
    c(100 - mean(diag(s)), colSums(s) - 100)
  })
}

show <- function(label, values) cat(label, sprintf("%.15g", values), "\n")
results <- rolling()
show("total", results[1, ])
show("net", results[-1, ])
if (length(arguments) > 4) {
  show("seconds", min(replicate(3, sum(system.time(rolling())[1:2]))))
} else if (n <= 20) {
  show("shares", t(shares(y)))
}
