# Scores of the outcomes, 10% quantiles and PITs on standard input.
data <- read.csv(file("stdin"))
say <- function(label, ...) cat(label, sprintf("%.17g", c(...)), "\n")
counts <- function(cuts) as.vector(table(cut(data$pit, c(0, cuts, 100) / 100, right = FALSE)))
loss <- function(q) mean((data$outcome - q) * (0.1 - (data$outcome < q)))

say("acf", acf(data$pit, 8, plot = FALSE)$acf[-1])
say("q10", mean(data$outcome < data$q10), loss(data$q10), 100 * (1 - loss(data$q10) / loss(data$benchmark)))
for (cuts in list(20, c(5, 10, 20), c(10, 25, 50, 75, 90))) {
  test <- suppressWarnings(chisq.test(counts(cuts), p = diff(c(0, cuts, 100)) / 100))
  say("pearson", test$statistic, test$p.value, qchisq(0.95, length(cuts)))
}
for (count in counts(1:9 * 10)) say("bins", count, qbinom(c(0.025, 0.975), nrow(data), 0.1))
