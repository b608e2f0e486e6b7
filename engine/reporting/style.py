"""One look for every chart. The colours are Okabe and Ito's, and can be read on light and dark alike."""

GREY = "#8A94A0"
INK = "#14202B"
GRID = "#E3E8ED"

# Kinds of line.
BALANCED = GREY
BOWL = "#2B8CC9"
RECOMMENDED = "#009E73"
TODAY = "#CC79A7"

# Verdicts: by the confirmed test, by the paper's test, and as the paper printed them.
CONFIRMED = "#009E73"
PUBLISHED = "#E69F00"
PAPER = "#CC79A7"

# States of a station.
BUSY = "#56B4E9"
BLOCKED = "#D55E00"
STARVED = "#F0E442"
DOWN = "#CC79A7"

CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "resetScale2d"]],
    "toImageButtonOptions": {"scale": 2},
}
"""The buttons above a chart in a browser."""

_VIRIDIS = (
    "440154",
    "482878",
    "3e4989",
    "31688e",
    "26828e",
    "1f9e89",
    "35b779",
    "6ece58",
    "b5de2b",
    "fde725",
)


def station_colours(stations: int) -> list[str]:
    """A colour for each station. They come from the light half of Viridis, so dark labels can be read."""
    return [_viridis(0.52 + 0.48 * station / max(1, stations - 1)) for station in range(stations)]


def _viridis(position: float) -> str:
    """The colour at a position from 0 to 1, mixed from the two nearest steps of the scale."""
    steps = len(_VIRIDIS) - 1
    below = min(int(position * steps), steps - 1)
    weight = position * steps - below
    channels = zip(bytes.fromhex(_VIRIDIS[below]), bytes.fromhex(_VIRIDIS[below + 1]), strict=True)
    red, green, blue = (round(low + weight * (high - low)) for low, high in channels)
    return f"rgb({red}, {green}, {blue})"
