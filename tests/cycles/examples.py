from plantsim.cycles.analysis import analyse_cycle
from validation.cycle_figures import EXAMPLES

NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def path(name):
    return EXAMPLES / f"{name}.toml"


def analyse(name, /, **overrides):
    """Two underscores in a keyword stand for a dot."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return analyse_cycle(path(name), overrides=dotted)


def stations(result):
    return result.stations.set_index("station")
