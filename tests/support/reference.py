"""Public data that the project does not ship, read from the folder named by ABM_REFERENCE_DATA."""

import os
from pathlib import Path

import pandas as pd
import pytest


def reference_path(name):
    path = Path(os.environ.get("ABM_REFERENCE_DATA", ""), name)
    if "ABM_REFERENCE_DATA" not in os.environ or not path.is_file():
        pytest.skip(f"ABM_REFERENCE_DATA does not name a folder that holds {name}")
    return path


def reference_table(name):
    return pd.read_csv(reference_path(name))
