"""Every combination of some values, without a list of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from qir_symbolic.estimate.spans import Steps
from qir_symbolic.symbolic.terms import Number


def extremes(values: Sequence[Number]) -> tuple[Number, Number]:
    if isinstance(values, range | Steps):
        values = [values[0], values[-1]]
    return min(values), max(values)


class Grid:
    """The last axis runs fastest. With no axis, there is one point."""

    def __init__(self, axes: Mapping[str, Sequence[Number]]) -> None:
        self.axes = axes
        sizes = [len(values) for values in axes.values()]
        self._size = math.prod(sizes)
        self._shape = [
            (name, values, math.prod(sizes[k + 1 :]), sizes[k])
            for k, (name, values) in enumerate(axes.items())
        ]

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, k: int) -> dict[str, Number]:
        return {name: values[k // stride % size] for name, values, stride, size in self._shape}

    def __iter__(self) -> Iterator[dict[str, Number]]:
        return map(self.__getitem__, range(self._size))

    def within(self, span: range) -> dict[str, Sequence[Number]]:
        """The values that each axis takes over a run of points."""
        found = {}
        for name, values, stride, size in self._shape:
            first, last = span[0] // stride, span[-1] // stride
            start, stop = first % size, last % size + 1
            if last - first + 1 >= size:
                found[name] = values
            else:
                found[name] = (
                    values[start:stop] if start < stop else [*values[start:], *values[:stop]]
                )
        return found
