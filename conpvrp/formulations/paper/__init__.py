"""The model of Baldoquin, Martinez and Díaz-Ramírez (2020). Numbers in brackets are its equations."""

from conpvrp.formulations.paper.build import EXTRAS, PaperFormulation

__all__ = ["EXTRAS", "PaperFormulation"]
