"""What a benchmark consists of: cases, methods, seeds and the settings that they share."""

from dataclasses import dataclass, field, fields

from bsslrp.bench.table import Case
from bsslrp.errors import InputError
from bsslrp.search.settings import PARAMETERS, PRESETS, Settings
from bsslrp.solvers import NEED_A_SEARCH, SEARCHES
from bsslrp.version import __version__


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every case is run by every method with seeds 1 to `seeds`."""

    cases: tuple[Case, ...]
    methods: tuple[str, ...]  # `avns` first, since other methods start from its plan
    seeds: int
    ranks: int
    preset: str
    share: bool
    iterations: int | None
    time_factor: float
    params: dict[str, float] = field(default_factory=dict, hash=False)
    release: str = __version__

    def __post_init__(self) -> None:
        # A bad limit or parameter is refused before the first run.
        for case in self.cases:
            self.settings(1, case, "avns")
        presets = [
            self._preset_of(method) for method in self.methods if method in (*SEARCHES, *NEED_A_SEARCH)
        ]
        if self.params and not presets:
            raise InputError(f"--param has no effect on {' or '.join(self.methods)}")
        for name, value in self.params.items():
            preset = next((preset for preset in presets if _applies(name, preset)), presets[0])
            Settings(seed=1, preset=preset, params={name: value})

    def trials(self, part: int = 1, parts: int = 1) -> list[tuple[int, Case]]:
        """The (seed, case) pairs of one part. Seed by seed, so that a table cut short has whole seeds."""
        pairs = [(seed, case) for seed in range(1, self.seeds + 1) for case in self.cases]
        # Handing out the longest cases first gives the parts about equal time.
        longest_first = sorted(range(len(pairs)), key=lambda index: -pairs[index][1].seconds)
        return [pairs[index] for index in sorted(longest_first[part - 1 :: parts])]

    def settings(self, seed: int, case: Case, method: str) -> Settings:
        """A method gets the parameters that bear on it. For a search, iterations replace the seconds."""
        preset = self._preset_of(method)
        params = {name: value for name, value in self.params.items() if _applies(name, preset)}
        if self.iterations is not None and method in SEARCHES:
            return Settings(seed=seed, iterations=self.iterations, preset=preset, params=params)
        return Settings(seed=seed, time_limit=case.seconds * self.time_factor, preset=preset, params=params)

    def _preset_of(self, method: str) -> str:
        return method if method in PRESETS else self.preset

    def seconds(self, part: int = 1, parts: int = 1) -> float:
        """The sum of one part's time limits."""
        return sum(
            self.settings(seed, case, method).time_limit or 0
            for seed, case in self.trials(part, parts)
            for method in self.methods
        )

    def changes_since(self, earlier: "Experiment") -> list[str]:
        """Why the earlier results cannot count as results of this experiment."""
        changes = []
        for name in (each.name for each in fields(self)):
            old, new = getattr(earlier, name), getattr(self, name)
            if name == "cases":
                labels = sorted({case.label for case in set(old) ^ set(new)})
                if labels:
                    more = f" and {len(labels) - 3} more" if len(labels) > 3 else ""
                    changes.append(f"the cases or their files differ in {', '.join(labels[:3])}{more}")
            elif old > new if name == "seeds" else old != new:
                changes.append(f"{name.replace('_', ' ')} was {_show(old)} and is now {_show(new)}")
        return changes


def _applies(parameter: str, preset: str) -> bool:
    return parameter in PARAMETERS and preset in PARAMETERS[parameter].presets


def _show(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={number:g}" for name, number in value.items()) or "not set"
    if isinstance(value, tuple):
        return " + ".join(value)
    return {"None": "not set", "True": "on", "False": "off"}.get(str(value), str(value))
