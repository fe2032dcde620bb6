"""Estimators: the fast method, and the stochastic EM of the paper as its baseline."""
