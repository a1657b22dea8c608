"""The parameters of Algorithm 1, for each method and in the paper's general framework."""

from fastmc.parameters._choose import METHODS, choose
from fastmc.parameters._framework import Vector, optimize
from fastmc.parameters._parameters import Parameters

__all__ = ["METHODS", "Parameters", "Vector", "choose", "optimize"]
