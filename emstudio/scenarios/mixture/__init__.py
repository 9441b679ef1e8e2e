"""What only scenarios of mixtures need."""
