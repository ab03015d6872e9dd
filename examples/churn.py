"""Predicts churn from a raw CSV file, saves the model, and applies it in SQL.

    python churn.py [FILE]

FILE has a header and a column named churn; no other column needs preparing. Without it, the script
makes up customers. The model and its report go into the folder churn-model.
"""

import csv
import datetime
import math
import random
import sys

import auxin
from auxin.ml import NetworkClassifier


def write_made_up_customers(path: str) -> str:
    chance = random.Random(1)
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["customer", "joined", "contract", "monthly bill", "support calls", "churn"])
        for number in range(3000):
            days = chance.randrange(1500)
            contract = chance.choice(["monthly", "one year", "two years"])
            bill = chance.uniform(20, 120)
            calls = chance.randrange(6)
            risk = 4 * (contract == "monthly") + bill / 25 + calls - days / 300 - 5
            rows.writerow(
                [
                    f"C-{number:05}",
                    datetime.date(2024, 12, 31) - datetime.timedelta(days),
                    contract,
                    f"${bill:.2f}",
                    calls if chance.random() > 0.05 else "",
                    "yes" if chance.random() < 1 / (1 + math.exp(-risk)) else "no",
                ]
            )
    return path


def main(arguments: list[str]) -> None:
    spark = auxin.session()
    path = arguments[0] if arguments else write_made_up_customers("customers.csv")
    known, new = spark.read.csv(path, header=True).randomSplit([0.8, 0.2], seed=1)

    model = NetworkClassifier(labelCol="churn").fit(known)
    model.write().overwrite().save("churn-model")

    new.createTempView("customers")
    scored = spark.sql("""
        SELECT *, auxin_predict('churn-model', *) AS predicted,
               auxin_probability('churn-model', *) AS chances
        FROM customers""")
    scored.show(5, truncate=False)
    accuracy = scored.where("predicted = churn").count() / scored.count()
    print(f"Accuracy on customers that training did not see: {accuracy:.3f}")
    print("Report: churn-model/report.html")


if __name__ == "__main__":
    main(sys.argv[1:])
