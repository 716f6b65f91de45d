"""The paper's models in Pyomo, one family a file, and the registry that lists them."""
