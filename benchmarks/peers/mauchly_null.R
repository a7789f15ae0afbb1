# R's mauchly.test on 2,000 samples of N = 50 rows and p = 40 columns for which sphericity holds.
set.seed(1)
p_values <- replicate(2000, mauchly.test(lm(matrix(rnorm(50 * 40), 50) ~ 1))$p.value)
cat(sprintf(
  "%s: %.1f%% rejected at the 5%% level; largest p-value %.2f\n",
  R.version.string, 100 * mean(p_values < 0.05), max(p_values)
))
