"""The boosted trees of TablesBenchmark: tables_trees.py TABLE FOLDER THREADS

Trains on train.csv in the folder, with default settings. Prints XGBoost's and then LightGBM's AUC
or RMSE on test.csv. The trees get what a careful user would give them: no ids or names, text as
native categories, gaps as gaps, and a date as a trend and calendar numbers.
"""

import sys
from typing import Any

import lightgbm
import pandas
import xgboost
from sklearn.metrics import roc_auc_score, root_mean_squared_error

# Each table's label, whether it is a number, and the columns to leave out.
TABLES: dict[str, tuple[str, bool, list[str]]] = {
    "adult": ("14", False, []),
    "titanic": ("Survived", False, ["PassengerId", "Name", "Ticket", "Cabin"]),
    "california": ("median_house_value", True, []),
    "bike": ("cnt", True, ["instant", "casual", "registered"]),
}


def read(table: str, folder: str) -> Any:
    header = None if table == "adult" else 0
    names = ("train", "test")
    parts = {name: pandas.read_csv(f"{folder}/{name}.csv", header=header) for name in names}
    rows = pandas.concat(parts).rename(columns=str).drop(columns=TABLES[table][2])
    if "dteday" in rows:
        dates = pandas.to_datetime(rows.pop("dteday"))
        rows["days"] = (dates - dates.min()).dt.days
        rows["day_of_year"] = dates.dt.day_of_year
        rows["day_of_month"] = dates.dt.day
    for name in rows.select_dtypes(exclude="number"):
        rows[name] = rows[name].astype("category")
    return rows


def main() -> None:
    table, folder, threads = sys.argv[1], sys.argv[2], int(sys.argv[3])
    label, regresses, _ = TABLES[table]
    rows = read(table, folder)
    labels = rows.pop(label)
    if not regresses:
        labels = labels.astype("category").cat.codes
    models: list[Any] = [
        (xgboost.XGBRegressor if regresses else xgboost.XGBClassifier)(
            enable_categorical=True, n_jobs=threads
        ),
        (lightgbm.LGBMRegressor if regresses else lightgbm.LGBMClassifier)(
            verbose=-1, n_jobs=threads
        ),
    ]
    for model in models:
        model.fit(rows.loc["train"], labels.loc["train"])
        if regresses:
            print(root_mean_squared_error(labels.loc["test"], model.predict(rows.loc["test"])))
        else:
            print(roc_auc_score(labels.loc["test"], model.predict_proba(rows.loc["test"])[:, 1]))


if __name__ == "__main__":
    main()
