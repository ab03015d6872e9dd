"""Writes the made-up files of docs/getting-started.md into the current folder."""

import csv
import datetime
import math
import random


def write_customers(path: str, first: int = 0, count: int = 3000) -> str:
    chance = random.Random(1 + first)
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["customer", "joined", "contract", "monthly bill", "support calls", "churn"])
        for number in range(first, first + count):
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


def write_items(path: str) -> None:
    """Vectors around 50 topics. Every hundredth is almost a copy of the one before it."""
    chance = random.Random(1)
    topics = [[chance.gauss(0, 1) for _ in range(32)] for _ in range(50)]
    vector = topics[0]
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["id", "embedding"])
        for number in range(5000):
            centre, spread = (vector, 0.01) if number % 100 == 1 else (chance.choice(topics), 0.5)
            vector = [round(chance.gauss(value, spread), 3) for value in centre]
            rows.writerow([f"item-{number:04}", vector])


if __name__ == "__main__":
    write_items("items.csv")
    write_customers("customers.csv")
    write_customers("later.csv", first=3000, count=500)
    print("Wrote items.csv, customers.csv and later.csv.")
