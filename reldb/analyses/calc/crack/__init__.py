"""Residual life by crack resistance."""
