"""Takes the README's picture of the dashboard: python -m docs.screenshot"""

from pathlib import Path

from benchmarks.dashboard import opened, play


def main() -> None:
    """A town in which two rules, obeyed by most, are switched on by hand."""
    obeyed = [f"--set=rules.{name}.compliance=0.6" for name in ("closed_places", "isolate_infected")]
    beds = ["--set=hospitals.ward_beds_per_100k=200", "--set=hospitals.intensive_care_beds_per_100k=80"]
    with opened("--days=120", *obeyed, *beds) as page:
        page.get_by_role("button", name="Close", exact=True).click()  # The notice that those rules are off.
        for rule, day in (("4 Closed", 18), ("3 Infected", 28)):
            play(page, "10", day)
            page.get_by_role("switch", name=rule).click()
        play(page, "10", 55)
        page.get_by_role("button", name="Zoom in").click()
        page.wait_for_timeout(1000)
        page.screenshot(path=Path(__file__).with_name("dashboard.png"))


if __name__ == "__main__":
    main()
