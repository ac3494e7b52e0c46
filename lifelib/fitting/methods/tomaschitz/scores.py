"""The paper's measures of misfit, and the choice of the next corner. A hat marks the curve."""

import numpy as np

from lifelib.laws.base import Array


def errors_of_H(H_hat: Array, H: Array) -> Array:
    """Ĥ/H − 1. The first stage, equation 3.1, makes their sum of squares least.

    Chapter 7, "By least squares".
    """
    return H_hat / H - 1


def weight_of_S_and_F(S: Array, F: Array) -> Array:
    """√(1/S² + 1/F²), where F = 1 − S. Chapter 7, "What counts as a good fit?"."""
    return np.hypot(1 / S, 1 / F)


def errors_of_S_and_F(S_hat: Array, S: Array, weight: Array) -> Array:
    """(S − Ŝ) √(1/S² + 1/F²). Their sum of squares is χ² = χ²_S + χ²_F, equation 3.2.

    The second stage makes it least. Chapter 7, "What counts as a good fit?".
    """
    return (S - S_hat) * weight


def relative_errors(S_hat: Array, S: Array) -> Array:
    """|Ŝ − S| / min(S, F), which is the relative error of S or of F, whichever is larger.

    Chapter 7, "What counts as a good fit?".

    Examples
    --------
    A curve that is 0.6% out in S can have twice the deaths:

    >>> relative_errors(np.array([0.988]), np.array([0.994])).round(2).tolist()
    [1.0]
    """
    return np.abs(S_hat - S) / np.minimum(S, 1 - S)


def misfit_removed(errors: Array, jacobian: Array, bends: Array, ridge: float) -> Array:
    """(errors · new)² / (new · new): the sum of squares that each possible corner would remove.

    A column of `bends` is what one corner does to the errors, and `new` is the part of it that the
    old corners, whose derivatives are in `jacobian`, could not do by adjusting a little. The
    `ridge` is a small charge on every change. Chapter 7, "With no one looking".
    """
    normal = jacobian.T @ jacobian + ridge**2 * np.eye(jacobian.shape[1])
    adjustment = np.linalg.solve(normal, jacobian.T @ bends)
    new = bends - jacobian @ adjustment
    size = (new**2).sum(axis=0) + ridge**2 * (1 + (adjustment**2).sum(axis=0))
    return (errors @ new) ** 2 / size
