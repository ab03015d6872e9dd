"""Predicts churn from a raw CSV file, saves the model, and applies it in SQL.

    python churn.py [FILE]

FILE has a header and a column named churn; no other column needs preparing. Without it, the script
makes up customers. The model and its report go into the folder churn-model.
"""

import sys

import auxin
from auxin.ml import NetworkClassifier
from sample_data import write_customers


def main(arguments: list[str]) -> None:
    spark = auxin.session()
    path = arguments[0] if arguments else write_customers("customers.csv")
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
