"""Nearest neighbours, hash codes, neural networks and graph networks on Apache Spark.

Import this package before the SparkSession starts, so that its JVM has Auxin's jar::

    import auxin

    spark = auxin.session()
    auxin.knn(spark.read.parquet("items.parquet"), k=10, metric="cosine").show()

``auxin.ml`` has the estimators and models.
"""

from importlib.metadata import version

from auxin import _platform  # noqa: F401 - It chooses the PySpark that the others import.

# isort: split
from auxin import _jar, ml
from auxin._jar import jar_path
from auxin._jobs import compare, read
from auxin._neighbours import dedup, knn
from auxin._session import EXTENSIONS, session

__all__ = ["EXTENSIONS", "compare", "dedup", "jar_path", "knn", "ml", "read", "session"]
__version__ = version("auxin")

_jar.offer_to_new_jvms()
