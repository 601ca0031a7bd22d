"""From the keys of an estimating step to the arrays that the core takes."""
