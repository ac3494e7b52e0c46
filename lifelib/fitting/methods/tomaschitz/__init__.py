"""Tomaschitz's method for the broken exponential, with a computer in place of his eye.

`scores` has the equations, and `survival` the method. `polygon` adds and refines the corners.
`corners` puts the same curve in the general search, for the mixed form and for `counts`.
"""
