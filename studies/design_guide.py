"""How precision depends on the design, and what a vertex budget does to the estimates."""

from studies._sweeping import sweep_and_store

if __name__ == "__main__":
    sweep_and_store("design_guide", "vertex_budget")
