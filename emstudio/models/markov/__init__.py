"""Hidden Markov models: each label depends on the one before."""
