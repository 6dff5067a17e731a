# deSolve's dede on the line or the orbit diagram, at a tolerance.
library(deSolve)
dyn.load("desolve.so")
arguments <- commandArgs(trailingOnly = TRUE)
tolerance <- as.numeric(arguments[2])

solve <- function(state, times, delay, rate, ...) {
  .C("set_history", as.integer(length(state) / 3), state, PACKAGE = "desolve")
  dede(state, times, "rates", c(delay, rate), dllname = "desolve", initfunc = "prepare",
       rtol = tolerance, atol = 1e-30, maxsteps = 1e6, ...)
}

line <- function() {
  x <- (1:1024 - 0.5) * pi / 1024
  state <- as.vector(outer(c(3, 1, 2), exp(-20 * x), "+"))
  out <- solve(state, seq(0, 200, 0.25), 0.6, (1024 / pi)^2, method = "lsode",
               jactype = "bandint", bandup = 3, banddown = 3, control = list(mxhist = 2000))
  as.vector(t(matrix(out[nrow(out), -1], 3)))
}

# A row holds the state just before its pulse.
orbit <- function(delay) {
  out <- solve(c(2.5, 4, 6), seq(0, 1000, 2), delay, 0, method = "lsoda",
               events = list(func = "pulse", time = seq(2, 998, 2)))
  as.vector(t(out[401:501, -1]) * c(1, 1, 1.8))
}

orbits <- function() {
  unlist(parallel::mclapply(seq(0.5, 0.9, length.out = 401), orbit,
                            mc.cores = parallel::detectCores()))
}

seconds <- system.time(answer <- get(arguments[1])())[["elapsed"]]
writeBin(answer, "answer.bin")
cat(seconds, "\n")
