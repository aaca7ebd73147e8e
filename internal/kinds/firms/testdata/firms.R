# The measures of three firms on the last day of standard input, which has a row for each
# calendar day from 2012-01-01. The fit is of the last market day of 2017.
suppressMessages(library(quantreg))
data <- read.csv(file("stdin"))
dates <- as.Date("2012-01-01") + seq_len(nrow(data)) - 1
show <- function(label, values) cat(label, sprintf("%.12g", values), "\n")
open <- !is.na(data$index)
days <- dates[open]
now <- length(days)
fitted <- max(which(days <= "2017-12-31"))
firms <- c("a", "b", "c")

carried <- function(id) sapply(days, function(day) tail(c(NA, na.omit(data[dates <= day & dates >= day - 7, id])), 1))
prices <- sapply(paste0(firms, ".price"), carried)
caps <- sapply(paste0(firms, ".cap"), carried)
returns <- rbind(NA, 100 * diff(log(prices)))
market <- c(NA, 100 * diff(log(data$index[open])))
recursion <- function(first, x, weight) c(first, stats::filter(x, weight, "recursive", init = first))
maximise <- function(start, f) nlminb(start, function(p) -f(p), lower = 0, control = list(rel.tol = 1e-14, iter.max = 1000, eval.max = 2000))$par

# Variances on the market's days, and the next.
variances <- function(all) {
  known <- all[!is.na(all)]
  sample <- na.omit(all[1:fitted])
  path <- function(p, r) recursion(p[1] + (p[2] / 2 + p[3] / 2 + p[4]) * mean(sample^2), p[1] + ifelse(r < 0, p[3], p[2]) * r^2, p[4])
  p <- maximise(c(0.1, 0.03, 0.15, 0.85), function(p) sum(dnorm(sample, 0, sqrt(head(path(p, sample), -1)), log = TRUE)))
  c(rep(NA, length(all) - length(known)), path(p, known))
}

monday <- days - (as.integer(format(days, "%u")) - 1)
ends <- which(diff(monday) > 0)
losses <- rbind(NA, 100 * (1 - prices[ends[-1], ] / prices[head(ends, -1), ]))
weights <- rbind(NA, caps[head(ends, -1), ]) + 0 * losses
system <- rowSums(weights * losses, na.rm = TRUE) / rowSums(weights, na.rm = TRUE)
state <- c(NA, data$spread[open][head(ends, -1)])

hm <- variances(market)
year <- (now - 251):now
for (i in 1:3) {
  h <- variances(returns[, i])
  own <- which(!is.na(returns[, i]))
  x <- returns[own, i] / sqrt(h[own])
  y <- market[own] / sqrt(hm[own])
  n <- sum(own <= fitted)
  correlations <- function(p) {
    q <- function(s) recursion(mean(s[1:n]), (1 - sum(p)) * mean(s[1:n]) + p[1] * s, p[2])
    q(x * y) / sqrt(q(x^2) * q(y^2))
  }
  p <- maximise(c(0.03, 0.92), function(p) {
    if (anyNA(p) || sum(p) > 0.9999) return(-Inf)
    rho <- correlations(p)[1:n]
    sum(dnorm(x[1:n], rho * y[1:n], sqrt(1 - rho^2), log = TRUE))
  })
  rho <- tail(correlations(p), 1)
  beta <- rho * sqrt(h[now + 1] / hm[now + 1])
  debt <- (data[[paste0(firms[i], ".assets")]] - data[[paste0(firms[i], ".equity")]])[dates == "2018-04-01"]
  show("debt", debt)
  show("volatility", sqrt(h[now + 1]))
  show("correlation", rho)
  show("beta", beta)
  show("lrmes", 1 - 0.6^beta)
  show("shortfall", 0.08 * debt - 0.92 * 0.6^beta * caps[now, i])
  show("mes", -100 * mean(exp(returns[year, i] / 100)[order(market[year])[1:13]] - 1))

  weekly <- data.frame(loss = losses[, i], system, state)
  sample <- weekly[ends <= fitted, ]
  at <- function(tau) predict(rq(loss ~ state, tau, sample), tail(weekly, 1))
  show("delta_covar", coef(rq(system ~ state + loss, 0.95, sample))[["loss"]] * (at(0.95) - at(0.5)))

  barrier <- debt * exp(-data$rate[open][now] / 100)
  equity <- caps[now, i] * prices[(now - 252):now, i] / prices[now, i]
  sigma <- 0.1
  repeat {
    call <- function(v) v * pnorm(log(v / barrier) / sigma + sigma / 2) - barrier * pnorm(log(v / barrier) / sigma - sigma / 2)
    assets <- sapply(equity, function(e) uniroot(function(v) call(v) - e, c(e, e + barrier + 1), tol = 1e-12)$root)
    last <- sigma
    sigma <- sqrt(251 * var(diff(log(assets))))
    if (abs(sigma / last - 1) < 1e-11) break
  }
  show("distance", log(assets[253] / barrier) / sigma - sigma / 2)
}

lagged <- embed(returns[year, ], 3)
model <- lm(lagged[, 1:3] ~ lagged[, 4:9])
companion <- rbind(t(coef(model)[-1, ]), cbind(diag(3), 0 * diag(3)))
covariance <- cov(resid(model))
power <- diag(6)
theta <- 0
for (step in 1:10) {
  theta <- theta + (power[1:3, 1:3] %*% covariance)^2 %*% diag(1 / diag(covariance))
  power <- companion %*% power
}
theta <- 100 * theta / rowSums(theta)
show("net", colSums(theta) - rowSums(theta))
ratios <- sapply(year, function(t) {
  values <- eigen(cov.wt(returns[(t - 499):t, ], 0.5^(499:0 / 250))$cov)$values
  values[1] / sum(values)
})
show("system", c(100 - mean(diag(theta)), ratios[252], (mean(tail(ratios, 15)) - mean(ratios)) / sd(ratios)))
