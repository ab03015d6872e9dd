"""Trains one model of churn for three sites that exchange folders and never rows.

    python sites.py

Each site sells one kind of contract, so its own model knows one category of that column. In a round
every site trains on from the last merged model, and the folders are merged with no rows. The
script makes up the customers, and writes the models into the folder sites.
"""

from pyspark.sql import DataFrame

import auxin
from auxin.ml import NetworkClassificationModel, NetworkClassifier, NetworkMerger
from sample_data import write_customers

CONTRACTS = ["monthly", "one year", "two years"]
ROUNDS = 3


def accuracy(model: NetworkClassificationModel, rows: DataFrame) -> float:
    return model.transform(rows).where("prediction = churn").count() / rows.count()


def main() -> None:
    spark = auxin.session()
    customers = spark.read.csv(write_customers("customers.csv"), header=True)
    later = spark.read.csv(write_customers("later.csv", first=3000, count=1000), header=True)
    sites = [customers.where(customers.contract == contract) for contract in CONTRACTS]

    start = ""
    for number in range(1, ROUNDS + 1):
        trainer = NetworkClassifier(
            labelCol="churn", keepGrams=True, initialModel=start, verbose=False
        )
        folders = [f"sites/round-{number}/site-{site}" for site in range(len(sites))]
        for rows, folder in zip(sites, folders, strict=True):
            trainer.fit(rows).write().overwrite().save(folder)

        # Only the folders travel to the place that merges.
        models = [NetworkClassificationModel.load(folder) for folder in folders]
        if number == 1:
            best = max(accuracy(model, later) for model in models)
            print(f"The best site alone, on customers of all sites: {best:.3f}")
        merged = NetworkMerger.merge("gram", models)
        start = f"sites/round-{number}/merged"
        merged.write().overwrite().save(start)
        print(f"Merged after round {number}: {accuracy(merged, later):.3f}")


if __name__ == "__main__":
    main()
