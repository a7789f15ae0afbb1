# Fills a vectors file (exact.sf and exact.isf, complete data, scale X) from R's mauchly.test.
# Usage: Rscript mauchly.R cases.csv answers.csv

# Sample eigenvalues that spread further apart as `spread` grows, and the statistic X = -log W that they give.
eigenvalues <- function(spread, p) exp(spread * seq(-1, 1, length.out = p))
statistic <- function(spread, p) p * log(mean(eigenvalues(spread, p)))
solve_for <- function(f) uniroot(f, c(0, 20), tol = 1e-15)$root

p_value <- function(spread, N, p) {
  sums <- structure(list(SSD = diag(eigenvalues(spread, p)), df = N - 1, call = quote(data)), class = "SSD")
  mauchly.test(sums)$p.value
}

answer <- function(quantity, N, p, x, q) {
  if (quantity == "exact.sf") return(p_value(solve_for(function(s) statistic(s, p) - x), N, p))
  statistic(solve_for(function(s) p_value(s, N, p) - q), p)
}

files <- commandArgs(trailingOnly = TRUE)
cases <- read.csv(files[1])
cases$value <- with(cases, mapply(answer, quantity, N1, p1 + p2, x, q))
write.csv(cases, files[2])
