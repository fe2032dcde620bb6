# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # One cell of a simulation-based calibration
#
# Each replication draws parameters from the prior, a population and a sample, and records where
# the truth ranks among the posterior draws. No sample is discarded, however small.

# %% tags=["parameters"]
population_size = 120
alpha_prior = [-0.5, 0.6]
log_psi_prior = [1.5, 0.7]
waves = 2
ranks = 20

# %%
import numpy as np

import snowlib

prior = snowlib.Prior(alpha=tuple(alpha_prior), log_psi=tuple(log_psi_prior))


def replicate(seed: int) -> list[dict]:
    rng = np.random.default_rng(seed)
    truth = {"alpha": rng.normal(*prior.alpha), "psi": rng.lognormal(*prior.log_psi)}
    graph = snowlib.simulate_network(population_size, **truth, random_state=rng)
    sample = snowlib.snowball_sample(graph, waves=waves, random_state=rng)
    rows = []
    for name in ("corrected", "naive"):
        fit = snowlib.LatentSpaceModel(
            prior=prior,
            corrected=name == "corrected",
            chains=2,
            effective_draws=50,
            random_state=rng,
        ).fit(sample)
        row = {"fit": name, "n_sampled": sample.n_sampled}
        for parameter, draws in fit.draws_.items():
            # Ranks are uniform only among nearly independent draws.
            spaced = draws.ravel()[np.linspace(0, draws.size - 1, ranks - 1).astype(int)]
            row[f"{parameter}_rank"] = int((spaced < truth[parameter]).sum())
        rows.append(row)
    return rows
