# Fills the sheet that `sphexact datasets` wrote, from one of R's routines.
# Usage: Rscript routines.R ROUTINE FOLDER

model <- function(x, g) if (nlevels(g) > 1) lm(x ~ g) else lm(x ~ 1)
routines <- list(
  bartlett = function(x, g) with(bartlett.test(x[, 1], g), c(chi_square = statistic[[1]], pvalue = p.value)),
  mauchly = function(x, g) with(mauchly.test(model(x, g)), c(W = statistic[[1]], pvalue = p.value)),
  contrasts = function(x, g) with(mauchly.test(model(x, g), X = ~1), c(W = statistic[[1]], pvalue = p.value)),
  manova = function(x, g) {
    row <- summary(manova(x ~ g), test = "Wilks")$stats[1, ]
    setNames(row[-1], c("W", "F", "df", "df2", "pvalue"))
  },
  cortest = function(x, g) {
    with(psych::cortest.bartlett(cor(x), nrow(x)), c(chi_square = chisq, df = df, pvalue = p.value))
  }
)

arguments <- commandArgs(trailingOnly = TRUE)
path <- file.path(arguments[2], "results.csv")
sheet <- read.csv(path)
for (i in seq_len(nrow(sheet))) {
  case <- read.csv(file.path(arguments[2], sheet$file[i]))
  result <- tryCatch(routines[[arguments[1]]](as.matrix(case[-1]), factor(case$group)), error = conditionMessage)
  if (is.character(result)) sheet$error[i] <- result else sheet[i, names(result)] <- as.list(result)
}
write.csv(sheet, path, row.names = FALSE)
