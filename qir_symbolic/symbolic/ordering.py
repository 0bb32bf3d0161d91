"""An order for the parts of a formula that rests on their structure alone.

An atom's serial number depends on all that its process did before. Doubles that are summed in that
order would differ in their last bits, and a search would then end at another point.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from hashlib import blake2b

from qir_symbolic.host.digits import literal
from qir_symbolic.symbolic.rewrite import map_atoms, rebuild
from qir_symbolic.symbolic.terms import Atom, Monomial, Number, Poly, stamp, symbol, walk

_UNORDERED = ("min", "max", "and", "or")


def _digest(*parts: str) -> str:
    return blake2b(" ".join(parts).encode(), digest_size=12).hexdigest()


class Order:
    def __init__(self, formulas: Iterable[Poly]) -> None:
        self._keys: dict[Atom, str] = {}
        for atom in walk(formulas):  # from the inside out, so that nothing recurses deeply
            self.key(atom)

    def key(self, atom: Atom) -> str:
        if atom not in self._keys:
            args = list(map(self._of, atom.args))
            if atom.op in ("eq", "ne"):  # its sign follows the serial numbers
                args = [min(*args, self._of(-atom.args[0]))]
            own = atom.data.name if atom.op == "symbol" else atom.data
            label = str(own) if isinstance(own, str | int) else ""
            args = sorted(args) if atom.op in _UNORDERED else args
            self._keys[atom] = _digest(atom.op, label, *args)
        return self._keys[atom]

    def _factors(self, monomial: Monomial) -> list[str]:
        return sorted(f"{self.key(atom)}^{literal(power)}" for atom, power in monomial)

    def _of(self, p: Poly) -> str:
        terms = ("*".join([literal(c), *self._factors(m)]) for m, c in p.terms.items())
        return _digest(*sorted(terms))

    def terms(self, p: Poly) -> list[tuple[Monomial, Number]]:
        """Each with its factors in order too."""
        found = sorted(p.terms.items(), key=lambda term: self._factors(term[0]))
        return [(tuple(sorted(m, key=lambda factor: self.key(factor[0]))), c) for m, c in found]

    def renumbered(
        self, formulas: Sequence[Poly], inputs: Sequence[Atom]
    ) -> tuple[list[Poly], list[Atom]]:
        """Copies over new inputs, for code that breaks its ties by serial number.

        Every atom that holds a new input is new too, so their numbers follow this order.
        """
        copies = [
            symbol(f"{x.data.name} {stamp()}", integer=x.integer, sign=x.sign, tag=x.data.tag)
            for x in inputs
        ]
        images = {x: copy.poly for x, copy in zip(inputs, copies, strict=True)}

        def copied(p: Poly) -> Poly:
            ordered = Poly({tuple(sorted(m)): c for m, c in self.terms(p)})
            return map_atoms(ordered, lambda atom: images.get(atom, atom.poly))

        for atom in sorted(walk(formulas), key=lambda atom: (atom.size, self.key(atom))):
            if atom.args and atom.free:
                args = sorted(atom.args, key=self._of) if atom.op in _UNORDERED else atom.args
                images[atom] = rebuild(atom, tuple(map(copied, args)))
        return list(map(copied, formulas)), copies
