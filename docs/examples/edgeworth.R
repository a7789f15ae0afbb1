# The Edgeworth expansion of order 2 in plain R, with one slip left in for `sphexact check` to find.
# Usage: Rscript edgeworth.R cases.csv mine.csv

cumulant <- function(s, N1, N2, p1, p2) {
  n <- N1 + N2 - 1
  n1 <- N1 - 1
  tau <- n1 / n
  first <- sum(psigamma((n - p1 + 1:p1) / 2, s - 1))
  second <- sum(psigamma((n1 - p1 - p2 + 1:p2) / 2, s - 1))
  (-1)^s * (first + tau^s * second - (p1 + tau * p2)^s * psigamma((n * p1 + n1 * p2) / 2, s - 1))
}

edgeworth_cdf <- function(N1, N2, p1, p2, x) {
  k <- sapply(2:4, cumulant, N1, N2, p1, p2)
  k3 <- k[2] / k[1]^1.5
  k4 <- k[3] / k[1]^2
  pnorm(x) - dnorm(x) * (k3 / 6 * (x^2 - 1) + k4 / 24 * (x^3 - 3 * x) + k3^2 / 72 * (x^5 - 10 * x^3 + 15 * x))
}

files <- commandArgs(trailingOnly = TRUE)
cases <- read.csv(files[1])
cases$value <- with(cases, mapply(edgeworth_cdf, N1, N2, p1, p2, x))
write.csv(cases, files[2])
