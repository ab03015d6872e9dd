"""PySpark loads a saved pipeline's stages by importing the names of their Java classes."""

from auxin.ml import *  # noqa: F403
