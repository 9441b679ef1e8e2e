"""Factor analysis and probabilistic PCA: each row's place along K directions is hidden."""
