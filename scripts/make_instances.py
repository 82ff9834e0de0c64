"""Write the instance files of `instances/` from their recipes."""

from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.formats.native import instance_to_json
from bsslrp.generate import Recipe, generate

FOLDER = Path(__file__).resolve().parents[1] / "instances"

RECIPES = (
    Recipe(customers=10, seed=1, layout="uniform", battery="loose"),
    Recipe(customers=10, seed=2, layout="clustered", limit="duration"),
    Recipe(customers=10, seed=3, layout="corridor"),
    Recipe(customers=12, seed=4, layout="uniform", limit="fleet"),
    Recipe(customers=15, seed=5, layout="clustered", battery="loose"),
    Recipe(customers=20, seed=6, layout="uniform"),
    Recipe(customers=25, seed=7, layout="corridor", battery="loose", limit="duration"),
    Recipe(customers=40, seed=8, layout="clustered", limit="fleet"),
    # These two have the sizes, area, demands and capacity of the thesis's numerical example.
    Recipe(customers=50, seed=9, layout="uniform", battery="loose", area=(200, 400)),
    Recipe(customers=75, seed=10, layout="uniform", battery="loose", area=(200, 400)),
    Recipe(customers=75, seed=11, layout="corridor", limit="duration"),
    Recipe(customers=100, seed=12, layout="uniform"),
    Recipe(customers=100, seed=13, layout="clustered", limit="duration"),
    Recipe(customers=150, seed=14, layout="corridor", battery="loose", limit="fleet"),
    Recipe(customers=200, seed=15, layout="uniform", limit="duration"),
    Recipe(customers=200, seed=16, layout="clustered"),
    Recipe(customers=300, seed=17, layout="uniform", limit="fleet"),
    Recipe(customers=500, seed=18, layout="corridor"),
    Recipe(customers=500, seed=19, layout="clustered", battery="loose", limit="duration"),
    Recipe(customers=1000, seed=20, layout="uniform"),
    # These use the rules of format version 2.
    Recipe(customers=50, seed=21, layout="uniform", windows=120, reserve=0.1),
    Recipe(customers=100, seed=22, layout="clustered", windows=180, chargers=0.5),
    Recipe(customers=100, seed=23, layout="corridor", kinds=3),
    Recipe(customers=200, seed=24, layout="clustered", windows=240, kinds=2, depots=3),
    Recipe(customers=40, seed=25, layout="uniform", days=7),
    Recipe(customers=80, seed=26, layout="clustered", windows=180, kinds=2, days=7),
    # The first has quick chargers. In the second they are slow enough for a swap station to compete.
    Recipe(customers=150, seed=2, month=True),
    Recipe(customers=180, seed=12, month=True),
)


def main() -> None:
    for recipe in RECIPES:
        write_text(FOLDER / f"{recipe.name}.json", instance_to_json(generate(recipe)))


if __name__ == "__main__":
    main()
