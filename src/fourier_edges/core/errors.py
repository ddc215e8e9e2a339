"""The errors and the warnings that users see."""

from collections.abc import Sequence

MOST_NAMED = 10  # wild samples in a message


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class Unsuited(InputError):
    """A method does not apply to these frequencies, so trying again is no use."""


class FitWarning(UserWarning):
    """A result was computed, but it explains the data badly."""


class WildSamples(FitWarning):
    """The samples at these indices were left out of a fit, since they tower above all others."""

    def __init__(self, indices: Sequence[int]) -> None:
        super().__init__(indices)
        self.indices = indices

    def __str__(self) -> str:
        return describe_wild_samples("index", self.indices)


def describe_wild_samples(label: str, numbers: Sequence[int]) -> str:
    """`label` says what the samples' `numbers` count."""
    named = ", ".join(map(str, numbers[:MOST_NAMED])) + ", ..." * (len(numbers) > MOST_NAMED)
    count = "a wild sample" if len(numbers) == 1 else f"{len(numbers):,} wild samples"
    return f"Set aside {count}, far larger than all others, at {label} {named}."
