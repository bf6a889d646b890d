"""The time to agree against the share of the time for which every link is jammed."""

import sys

from matplotlib.figure import Figure

from eso_consensus import sweep

SHARES = [0.0, 0.2, 0.4, 0.6, 0.8]
EVERY = 2.0  # seconds from one jam to the next
GROUP = {
    "graph": {"shape": "ring", "size": 5},
    "duration": 80,
    "start_range": [-1, 1],
    "protocol": {"period": 0.1, "max_symbol": 1, "link_timeout": 0.1},
    "defaults": {"rate": 50, "plant": {"model": "joint"}},
}


def jamming(share: float) -> list[dict[str, float]]:
    return [{"start": 0.0, "duration": share * EVERY, "every": EVERY}]


def main(path: str = "jamming.png") -> None:
    outages = list(map(jamming, SHARES))
    rows = sweep(GROUP, {"protocol.quantized": [True, False], "faults.outages": outages}, seeds=10)
    figure = Figure(figsize=(6, 3.5), constrained_layout=True)
    axes = figure.subplots()
    for quantized, label in (True, "one bit"), (False, "exact values"):
        times = [row["settling_time"] for row in rows if row["protocol.quantized"] is quantized]
        axes.plot(SHARES, times, "o-", label=label)
        print(f"{label}: {', '.join(f'{time:.1f}' for time in times)} s")
    print(f"Least share of the runs that agreed: {min(row['converged'] for row in rows):g}")
    axes.set(xlabel="jammed share of the time", ylabel="median time to agree (s)", ylim=0)
    axes.legend()
    axes.grid(alpha=0.3)
    figure.savefig(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
