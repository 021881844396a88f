"""The ranking of network designs, on the simulated village and on the hospital ward of Lyon.

python -m benchmarks.designs [CONTACTS.csv NODES.csv]
"""

import sys

import pandas as pd

import abm

FAMILIES = {
    "cuts": ["cut", "ratio_cut", "normalized_cut"],
    "paths": ["density", "path_length", "eccentricity", "diameter"],
    "similarity": ["closeness", "betweenness", "assortativity", "clustering"],
}
"""The measures, grouped as by Bouza, Allende, Kalid and Primo (2023)."""


def show(study: abm.Study) -> None:
    """Each family's median error and mean coverage, in percent, for each size."""
    table = study.accuracy.assign(
        family=study.accuracy["measure"].map(
            {own: name for name, all_of in FAMILIES.items() for own in all_of}
        )
    )
    by_family = (
        table.groupby(["size", "design", "family"]).agg({"error": "median", "coverage": "mean"}).unstack()
    )
    found = study.detection.set_index(["size", "design"])[["found_per_test", "found_per_test_traced"]]
    groups = table[table["design"].isin(["dyads", "triads"])].set_index(["measure", "size"])[
        ["error", "coverage"]
    ]
    print(study.name, study.facts, study.notes)
    for own in (pd.concat([by_family, found], axis=1).sort_index(), groups.sort_index()):
        print((100 * own).round(1).to_string())


if __name__ == "__main__":
    show(abm.study_network("village", repeats=200))
    if sys.argv[1:]:
        show(
            abm.study_network(sys.argv[1], people=sys.argv[2], columns={"infected": "role=PAT"}, repeats=200)
        )
