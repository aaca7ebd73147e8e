# Hodrick-Prescott cycles by mFilter, of the column y on stdin.
y <- read.csv(file("stdin"))$y
cycle <- function(x) as.numeric(mFilter::hpfilter(x, freq = 1600, type = "lambda")$cycle)
cat("two", sprintf("%.17g", cycle(y)), "\n")
cat("one", sprintf("%.17g", sapply(10:length(y), function(n) cycle(y[1:n])[n])), "\n")
