# fGarch's GARCH(1,1) and GJR of the first column on standard input, and the DCC of
# the other two by optim. fGarch has GJR as the APARCH with a power of 2.
suppressMessages(library(fGarch))
data <- read.csv(file("stdin"))
show <- function(label, values) cat(label, sprintf("%.12g", values), "\n")

fit <- garchFit(~ garch(1, 1), data[[1]], include.mean = FALSE, trace = FALSE, algorithm = "nlminb+nm")
show("garch", c(coef(fit), -fit@fit$llh))
fit <- garchFit(~ aparch(1, 1), data[[1]], include.mean = FALSE, include.delta = FALSE, delta = 2, trace = FALSE)
p <- as.list(coef(fit))
show("gjr", c(p$omega, p$alpha1 * (1 - p$gamma1)^2, 4 * p$alpha1 * p$gamma1, p$beta1))

x <- data[[2]]
y <- data[[3]]
loglik <- function(p) {
  if (min(p) < 0 || sum(p) > 0.9999) return(-Inf)
  q <- function(s) c(mean(s), stats::filter((1 - sum(p)) * mean(s) + p[1] * head(s, -1), p[2], "recursive", init = mean(s)))
  rho <- q(x * y) / sqrt(q(x^2) * q(y^2))
  -sum(log(1 - rho^2) + (x^2 + y^2 - 2 * rho * x * y) / (1 - rho^2) - x^2 - y^2) / 2
}
best <- optim(c(0.05, 0.9), loglik, control = list(fnscale = -1, reltol = 1e-15))
show("dcc", c(best$par, best$value))
