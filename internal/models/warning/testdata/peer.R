# Early warnings 3 to 8 periods ahead, with pROC. The columns are each case's signal
# and then its crises. Misses have the weight 0.6.
suppressMessages(library(pROC))
x <- read.csv(file("stdin"))
theta <- 0.6

label <- function(x) {
  do.call(rbind, lapply(seq_len(ncol(x) / 2), function(i) {
    crisis <- x[[2 * i]]
    starts <- which(diff(crisis) == 1) + 1
    t <- seq_len(nrow(x))
    known <- sapply(t, function(s) !anyNA(crisis[s + 0:8]))
    late <- sapply(t, function(s) any((starts - s) %in% 1:2))
    positive <- sapply(t, function(s) any((starts - s) %in% 3:8))
    d <- data.frame(case = i, t, value = x[[2 * i - 1]], positive)
    d[known & !late & crisis %in% 0 & !is.na(d$value), ]
  }))
}
curve <- function(d) roc(d$positive, d$value, levels = c(FALSE, TRUE), direction = "<")
best <- function(d) {
  values <- sort(unique(d$value))
  loss <- sapply(values, function(v) {
    theta * mean(d$value[d$positive] <= v) + (1 - theta) * mean(d$value[!d$positive] > v)
  })
  max(values[loss < min(loss) + 1e-12])
}
show <- function(label, values) cat(label, sprintf("%.15g", values), "\n")

d <- label(x)
whole <- curve(d)
show("area", auc(whole))
show("missed", 1 - whole$sensitivities)
show("false_alarms", 1 - whole$specificities)
show("best", best(d))

# In real time, the file ends with the period before.
show("real_time", sapply(seq(11, nrow(x), by = 5), function(t) {
  known <- label(x[seq_len(t - 1), ])
  if (length(unique(known$positive)) < 2) c(NaN, NaN) else c(best(known), auc(curve(known)))
}))

set.seed(1)
rows <- split(seq_len(nrow(d)), d$case)
areas <- replicate(4000, {
  drawn <- unlist(sample(rows, replace = TRUE))
  positive <- d$positive[drawn]
  (mean(rank(d$value[drawn])[positive]) - (sum(positive) + 1) / 2) / sum(!positive)
})
show("interval", quantile(areas, c(0.05, 0.95), na.rm = TRUE))
