"""What each method gains over uniform, and how soon. Prints the values of experiments/codebook-cost2100.csv.

usage: python3 benches/codebook.py FOLDER..., with the output folders of the study and the Python package installed
"""

import sys

import pandas as pd

import mxl

# A method has gained once its mean rate has come this far from uniform towards its own final rate.
SHARE = 0.9


def rounded(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def cell(runs: pd.DataFrame, traces: pd.DataFrame) -> str:
    """For one method at one point: its gain in per cent, and the frames that it took."""
    uniform = runs.get("uniform_transmitted", runs["uniform"]).fillna(runs["uniform"])
    gain = 100 * (runs["rate.transmitted"] / uniform - 1).mean()
    if gain < 2:
        return f"{gain:+.1f}%".replace("-", "−")
    # Gaps are taken frame by frame, so that fading does not pass for progress.
    progress = 1 - traces.groupby("frame")["relative_gap_transmitted"].mean()
    frame = (progress >= SHARE * progress.iloc[-1]).idxmax()
    return f"{gain:+.1f}% ({rounded(frame)})"


def print_table(folder: str) -> None:
    results = mxl.open_results(folder)
    runs = pd.json_normalize(results.runs)
    traces = pd.DataFrame(results.traces)
    key = next(iter(results.runs[0]["point"]), None)
    runs["point"] = runs[f"point.{key}"].astype(str) if key else "all"
    traces["point"] = traces[key].astype(str) if key else "all"
    points = list(runs["point"].unique())
    print(f"\n| {key or 'Method'} | {' | '.join(points)} |\n{'|---' * (1 + len(points))}|")
    own_runs = runs.groupby(["algorithm", "point"])
    own_traces = traces.groupby(["algorithm", "point"])
    for label in runs["algorithm"].unique():
        cells = [cell(own_runs.get_group((label, point)), own_traces.get_group((label, point))) for point in points]
        print(f"| {label} | {' | '.join(cells)} |")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print_table(argument)
