"""Residual life from thickness surveys: of one segment, or of all ranked by urgency."""

from reldb.analyses.life.ranking import rank_lives
from reldb.analyses.life.results import LifeOptions, LifeRanking, LifeResult
from reldb.analyses.life.segment import life

__all__ = ["LifeOptions", "LifeRanking", "LifeResult", "life", "rank_lives"]
