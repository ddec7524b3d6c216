# Writes restricted.urca.txt. From this folder: Rscript restricted.R
suppressMessages(library(urca))
data <- read.csv("../../src/cointvar/_bundled/denmark.csv")[, c("lrm", "lry", "ibo", "ide")]
model <- ca.jo(data, ecdet = "const", K = 2, spec = "transitory", season = 4)
H <- cbind(c(1, -1, 0, 0, 0), c(0, 0, 1, -1, 0), c(0, 0, 0, 0, 1))
A <- cbind(c(1, 0, 0, 0), c(0, 1, 0, 0), c(0, 0, 1, 2))
known <- cbind(c(1, -1, 5, -5, -6))

sink("restricted.urca.txt")
cat("# urca", format(packageVersion("urca")), "- name, r, statistic, df, then the first vector of beta\n")
put <- function(name, r, test) {
  cat(name, r, sprintf("%.12g", c(test@teststat, test@pval[2], test@V[, 1])), "\n")
}
for (r in 1:2) {
  put("blrtest", r, blrtest(model, H, r))
  put("alrtest", r, alrtest(model, A, r))
  put("ablrtest", r, ablrtest(model, H, A, r))
}
put("bh5lrtest", 2, bh5lrtest(model, known, 2))
sink()
