# Fills the sheet that `sphexact datasets` wrote, from R's bartlett.test.
# Usage: Rscript bartlett.R FOLDER

setwd(commandArgs(trailingOnly = TRUE))
sheet <- read.csv("results.csv")
for (i in seq_len(nrow(sheet))) {
  test <- bartlett.test(x1 ~ group, read.csv(sheet$file[i]))
  sheet[i, c("chi_square", "df", "pvalue")] <- list(test$statistic, test$parameter, test$p.value)
}
write.csv(sheet, "results.csv", row.names = FALSE, na = "")
