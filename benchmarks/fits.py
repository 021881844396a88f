"""How well, and how fast, the equations fit the city.

python -m benchmarks.fits
"""

import time
from typing import Any

import abm

_NO_TIGHTENING = {"fixed": {"tightening": 0, "change_day": 0}}
CASES: list[tuple[str, str, dict[str, Any]]] = [
    *(("town", model, options) for model in ("sair", "seair") for options in ({}, _NO_TIGHTENING)),
    *(("town", model, {}) for model in ("sir", "sairv", "seirqdp")),
    *(("test_trace_isolate", model, {}) for model in ("sair", "seair", "sir", "sairv", "seirqdp")),
]


def main() -> None:
    """Print the figures of docs/fitting.md."""
    runs = {name: abm.run(name, 20) for name in {scenario for scenario, _, _ in CASES}}
    for scenario, model, options in CASES:
        abm.equations(model).simulate(1)  # Compiles outside the timing.
        start = time.perf_counter()
        fit = abm.fit(runs[scenario], model, **options)
        deaths = (fit.errors | fit.checks).get("D", float("nan"))
        print(
            f"{scenario} {model} {options}: joint {fit.error:.3f}, D {deaths:.3f}, R0 {fit.r0:.2f}", end=", "
        )
        print(f"{time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
