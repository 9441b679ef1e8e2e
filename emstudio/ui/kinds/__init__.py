"""The data panel of each kind of model. `registry` lists them."""
