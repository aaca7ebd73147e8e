# De Nicolò and Lucchetta (2010, and the later version), written from the papers.
# Arguments: the exercise, the number of factors, and the number of observed
# variables. Standard input has those variables, and then the panel.
suppressMessages(library(quantreg))
arguments <- commandArgs(trailingOnly = TRUE)
r <- as.integer(arguments[2])
data <- as.matrix(read.csv(file("stdin")))
observed <- data[, seq_len(as.integer(arguments[3])), drop = FALSE]
panel <- data[, -seq_len(ncol(observed))]
taus <- 1:99 / 100
say <- function(label, ...) cat(label, sprintf("%.17g", c(...)), "\n")

# Step 1. Gaps are filled by the EM of Stock and Watson (2002), for some rounds.
factors <- function(X, rounds = 0) {
  X <- scale(X[, colSums(!is.na(X)) >= 4 * r])
  gaps <- is.na(X)
  X[gaps] <- 0
  leading <- function(X) eigen(tcrossprod(X), symmetric = TRUE)$vectors[, 1:r]
  for (round in seq_len(rounds)) {
    U <- leading(X)
    X[gaps] <- (U %*% crossprod(U, X))[gaps]
  }
  leading(X) * sqrt(nrow(X) - 1)
}

# Step 2: equation 9, or 13 of the later version. A column for each quantile.
coefficients <- function(y, F, k = 1, levels = taus) {
  rows <- 1:(length(y) - k)
  sapply(levels, function(tau) suppressWarnings(rq.fit.br(cbind(1, F, y)[rows, ], y[rows + k], tau))$coefficients)
}

# Row t has the rearranged quantiles for t + 1.
quantiles <- function(y, F) t(apply(cbind(1, F, y) %*% coefficients(y, F), 1, sort))

# Step 3: equation 14 with m = 4, or the mean of the percentiles. A row for each date.
shortfall <- function(Q, percent, polynomial) {
  if (!polynomial) return(-rowMeans(Q[, 1:percent]))
  a <- qr.solve(outer(taus, 0:4, "^"), t(Q))
  -colSums(a * (percent / 100)^(0:4) / (1:5))
}

# Equations 15 to 22: the average deviation at 5% and 20%, for H = 0 and 1.
stress <- function() {
  F <- factors(panel)
  for (j in seq_len(ncol(observed))) {
    Q <- quantiles(observed[, j], F)
    history <- Q[-nrow(Q), ]
    eta <- apply(history, 2, function(q) resid(lm(q[-1] ~ q[-length(q)])))
    for (polynomial in c(FALSE, TRUE)) for (H in 0:1) for (percent in c(5, 20)) {
      stressed <- t(apply(sweep(eta, 2, Q[nrow(Q) - 1 + H, ], "+"), 1, sort))
      say("deviations", mean(shortfall(stressed, percent, polynomial) - shortfall(history[-1, ], percent, polynomial)))
    }
  }
}

# The responses of a VAR(1) to its first r Cholesky shocks: variable, shock, horizon.
responses <- function(Z) {
  fit <- lm(Z[-1, ] ~ Z[-nrow(Z), ])
  impact <- t(chol(crossprod(resid(fit)) / fit$df.residual))[, 1:r]
  simplify2array(Reduce(function(B, h) t(coef(fit)[-1, ]) %*% B, 1:8, impact, accumulate = TRUE))
}

# A variable's responses through an equation of its own: shock, horizon.
through <- function(y, F, lagged) {
  A <- responses(F)
  n <- length(y)
  b <- coef(lm(y[-1] ~ cbind(y[-n], F[-1, ], if (lagged) F[-n, ])))[-1]
  B <- sapply(1:9, function(h) b[1 + 1:r] %*% A[, , h])
  for (h in 2:9) B[, h] <- B[, h] + b[1] * B[, h - 1] + if (lagged) drop(b[1 + r + 1:r] %*% A[, , h - 1]) else 0
  B
}

# Section VI.B. Each shock is signed to raise the first variable in sum.
structural <- function() {
  F <- factors(panel)
  own <- function(lagged) aperm(simplify2array(lapply(seq_len(ncol(observed)), function(j) through(observed[, j], F, lagged))), c(3, 1, 2))
  forms <- list(lagged = own(TRUE), static = own(FALSE), joint = responses(cbind(F, observed))[-(1:r), , ])
  for (form in names(forms)) {
    B <- sweep(forms[[form]], 2, sign(rowSums(forms[[form]][1, , ])), "*")
    say(form, aperm(B, 3:1))
  }
  # Equation 9a for the shortfall at 5%, summed over the horizons.
  b <- coefficients(observed[, 1], F, levels = taus[1:5])
  A <- responses(F)
  sums <- sapply(1:5, function(q) apply(sapply(1:9, function(h) b[1 + 1:r, q] %*% A[, , h]), 1, function(x) sum(stats::filter(x, b[r + 2, q], "recursive"))))
  say("worst_by_9a", sqrt(sum(rowMeans(sums)^2)))
}

# Section V.B: the 20% quantile from 1999Q1 to 2008Q4, one to four quarters ahead.
backtest <- function() {
  y <- observed[, 1]
  complete <- colSums(is.na(panel)) == 0
  for (origin in 77:116) {
    known <- y[1:origin]
    direct <- function(label, F) {
      for (k in 1:4) {
        raw <- drop(c(1, F[origin, ], known[origin]) %*% coefficients(known, F, k))
        say(label, sort(raw)[20])
        say(paste0(label, "_unsorted"), raw[20])
      }
    }
    F <- factors(panel[1:origin, complete])
    direct("complete", F)
    if (!all(complete)) {
      direct("means", factors(panel[1:origin, ]))
      direct("em", factors(panel[1:origin, ], rounds = 50))
    }
    # The first version: the VAR forecasts the factors, and each quantile is its own lag.
    b <- coefficients(known, F)
    A <- coef(lm(F[-1, ] ~ F[-origin, ]))
    f <- F[origin, ]
    q <- rep(known[origin], 99)
    for (k in 1:4) {
      q <- sort(drop(c(1, f) %*% b[1:(r + 1), ]) + b[r + 2, ] * q)
      f <- drop(c(1, f) %*% A)
      say("recursive", q[20])
    }
  }
}

switch(arguments[1], stress = stress(), structural = structural(), backtest = backtest())
