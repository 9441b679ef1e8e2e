"""What only scenarios of hidden counts need."""
