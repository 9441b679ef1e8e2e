"""Questions whose answer the reader types: how each is set, typeset, checked and hinted at."""
