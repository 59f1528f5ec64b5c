"""What is audited, and with how many runs. A newly registered mechanism is included by itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench import checks
from workbench.constructions import CONSTRUCTIONS
from workbench.mechanisms.online.calibration import CALIBRATIONS
from workbench.mechanisms.registry import MECHANISMS
from workbench.releases import check_options, resolve

COMPOSED, K_NORM, DISTINGUISHER = "composed", "k_norm", "distinguisher"
SINGLE_ROUND, SPARSE = "single round", "sparse"
NOISES = ("numpy", "opendp")
# A dense limit this low sends every small graph down the paths that are meant for large ones.
SPARSE_LIMIT = 2
# Automatic choices turn on the budget and the dense limit, so the replay tries each of these.
BUDGETS, DENSE_LIMITS = (1, 4), (None, SPARSE_LIMIT)

# Runs with NumPy's noise and with OpenDP's. They are fixed and not timed, so seeded audits repeat.
# The two mechanisms whose epsilon is attained get enough to show how sharp the audit is.
_RUNS = {
    "randomized_response": (64_000, 64_000),
    "bit_flip": (28_000, 32_000),
    "empty": (800, 800),
    "uniform": (8_000, 2_000),
    "cut_lp": (800, 800),
    "spectral_lp": (800, 800),
    "offline_mm": (800, 800),
    COMPOSED: (12_000, 3_000),
    K_NORM: (12_000, 0),
    DISTINGUISHER: (6_000, 1_200),
    SINGLE_ROUND: (6_000, 2_000),
    **dict.fromkeys(CONSTRUCTIONS, (1_600, 800)),
}
_OTHER_RUNS, _OWN_RUNS, _LEAST_RUNS = (1_600, 800), 40_000, 320

# Vertices in the replay's larger graphs, where the usual size misses some of a mechanism's choices.
_REPLAY_SIZES = {"auto": (24, 160), "randomized_response": (24, 201)}

# Options that take a registered mechanism down paths that its defaults miss on small graphs.
_VARIANTS: dict[str, dict[str, dict[str, Any]]] = {
    **{name: {SPARSE: {}} for name in ("bit_flip", "posterior", "auto")},
    "priv_graph": {"groups of 2": {"group_size": 2}},
    "mirror_descent": {"3 rounds": {"rounds": 3}},
    "offline_fk": {
        "alternating": {"distinguisher": "alternating", "rounds": 2},
        "one round": {"distinguisher": "alternating", "rounds": 1},
    },
    "offline_mw": {"paper": {"calibration": "paper"}, "tight": {"calibration": "tight"}},
}


@dataclass(frozen=True)
class Subject:
    """One claim to test: a mechanism, the way it is run, and the source of its noise."""

    mechanism: str | Callable[..., Any]
    variant: str
    noise: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The mechanism's name, or its function's."""
        return self.mechanism if isinstance(self.mechanism, str) else resolve(self.mechanism)[0]

    @property
    def dense_limit(self) -> int | None:
        """What replaces the dense limit while it runs."""
        return SPARSE_LIMIT if self.variant == SPARSE else None

    def runs(self, effort: float) -> int:
        """The runs that the table gives this subject, times `effort`."""
        usual = _OWN_RUNS
        if isinstance(self.mechanism, str):
            key = self.variant if self.variant in (SINGLE_ROUND, SPARSE) else self.mechanism
            usual = _RUNS.get(key, _OTHER_RUNS)[NOISES.index(self.noise)]
        return max(round(usual * effort), _LEAST_RUNS)


def replay_sizes(mechanism: str) -> tuple[int, ...]:
    """The sizes of the larger graphs on which a release's noise is replayed."""
    return _REPLAY_SIZES.get(mechanism, (24,))


def mechanism_names() -> list[str]:
    """Everything that can be audited by name."""
    return [*MECHANISMS, *CONSTRUCTIONS, COMPOSED, K_NORM, DISTINGUISHER]


def subjects_of(
    mechanism: str | Callable[..., Any],
    calibration: str | None,
    noise: str,
    options: Mapping[str, Any],
) -> list[Subject]:
    """The subjects that cover one mechanism. `noise` is one of `NOISES`, or "both"."""
    if isinstance(mechanism, str):
        checks.choice("mechanism", mechanism, mechanism_names())
    else:
        resolve(mechanism)
    if mechanism in (COMPOSED, K_NORM, DISTINGUISHER) and (options or calibration):
        raise ValueError(f"the audit of {mechanism} takes no options or calibration")
    noises = NOISES if noise == "both" else (noise,)
    # These draw from a NumPy generator, whichever source is asked for.
    if mechanism == K_NORM or not isinstance(mechanism, str):
        noises = NOISES[:1]
    return [
        Subject(mechanism, variant, source, settings)
        for variant, settings in variants_of(mechanism, calibration, options).items()
        for source in noises
    ]


def variants_of(
    mechanism: str | Callable[..., Any], calibration: str | None, options: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """The options of each way in which a mechanism is run, by name."""
    options = dict(options)
    if mechanism == DISTINGUISHER:
        from workbench.auditing.step_probes import distinguishers

        return {name: {} for name in distinguishers()}
    if isinstance(mechanism, str) and mechanism in CONSTRUCTIONS:
        variants = {name: {"calibration": name} | options for name in CALIBRATIONS}
        variants["tuned"].setdefault("update_cap", 2)
        variants[SINGLE_ROUND] = variants["tuned"]
        if calibration is None:
            return variants
        return {calibration: variants[checks.choice("calibration", calibration, variants)]}
    if calibration is not None:
        options["calibration"] = calibration
    if isinstance(mechanism, str) and mechanism in MECHANISMS:
        check_options(mechanism, resolve(mechanism)[1], options)
    if options or not isinstance(mechanism, str):
        return {", ".join(f"{name}={value}" for name, value in options.items()): options}
    return {"": {}, **_VARIANTS.get(mechanism, {})}
