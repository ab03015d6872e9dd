"""CatBoost for TablesBenchmark: tables_catboost.py TABLE FOLDER THREADS

Trains with default settings on train.csv in the folder. Prints its measure on test.csv, and then
the seconds of the fit alone. CatBoost is told which columns are categories.
"""

import sys
import time
from typing import Any

import catboost

from public_tables import TABLES, read, score


def main() -> None:
    table, folder, threads = TABLES[sys.argv[1]], sys.argv[2], int(sys.argv[3])
    rows = read(table, folder)
    labels = {name: rows.pop(name) for name in table.labels}
    categories = list(rows.select_dtypes("category"))
    for name in categories:
        rows[name] = rows[name].cat.codes
    seconds = 0.0
    scores = []
    for label in labels.values():
        kind: Any = catboost.CatBoostRegressor if table.regresses else catboost.CatBoostClassifier
        model = kind(thread_count=threads, verbose=False, allow_writing_files=False)
        start = time.perf_counter()
        model.fit(rows.loc["train"], label.loc["train"], cat_features=categories)
        seconds += time.perf_counter() - start
        scores.append(score(table, model, rows.loc["test"], label.loc["test"]))
    print(sum(scores) / len(scores), seconds)


if __name__ == "__main__":
    main()
