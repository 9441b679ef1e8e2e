"""How each kind of model is laid out and explained. `registry` lists them."""
