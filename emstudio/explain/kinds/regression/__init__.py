"""How a mixture of regression lines is charted and told."""
