"""XGBoost and LightGBM for TablesBenchmark: tables_trees.py TABLE FOLDER THREADS

Trains on train.csv in the folder, with default settings. Prints XGBoost's and then LightGBM's
measure on test.csv.
"""

import sys
from typing import Any

import lightgbm
import xgboost
from public_tables import TABLES, read, score


def main() -> None:
    table, folder, threads = TABLES[sys.argv[1]], sys.argv[2], int(sys.argv[3])
    rows = read(table, folder)
    labels = rows.pop(table.labels[0])
    models: list[Any] = [
        (xgboost.XGBRegressor if table.regresses else xgboost.XGBClassifier)(
            enable_categorical=True, n_jobs=threads
        ),
        (lightgbm.LGBMRegressor if table.regresses else lightgbm.LGBMClassifier)(
            verbose=-1, n_jobs=threads
        ),
    ]
    for model in models:
        model.fit(rows.loc["train"], labels.loc["train"])
        print(score(table, model, rows.loc["test"], labels.loc["test"]))


if __name__ == "__main__":
    main()
