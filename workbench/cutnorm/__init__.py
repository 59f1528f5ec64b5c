"""The cut norm: the largest |sum of M[s, t] over s in S and t in T|, over all S and T."""

from workbench.cutnorm.bracket import Bracket
from workbench.cutnorm.norm import cut_norm
from workbench.cutnorm.witness import Witness, find_witness

__all__ = ["Bracket", "Witness", "cut_norm", "find_witness"]
