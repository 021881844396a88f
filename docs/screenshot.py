"""Takes the README's picture of the dashboard: python -m docs.screenshot"""

from pathlib import Path

from benchmarks.dashboard import opened, play


def main() -> None:
    """Greater Santiago in the winter of 2020, with the share infected so far in each comuna."""
    with opened("santiago") as page:
        play(page, "Infinity", 135)
        page.get_by_role("button", name="Districts so far").click()
        page.wait_for_timeout(1000)
        page.screenshot(path=Path(__file__).with_name("dashboard.png"))


if __name__ == "__main__":
    main()
