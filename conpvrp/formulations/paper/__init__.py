"""The model of Baldoquin, Martinez and Díaz-Ramírez (2020). Numbers in brackets are its equations."""

from conpvrp.formulations.paper.build import EXTRAS, PaperModel, build_paper_model, require_papers_problem

__all__ = ["EXTRAS", "PaperModel", "build_paper_model", "require_papers_problem"]
