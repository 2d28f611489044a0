"""What an agent with handlers can ask of its runner: to carry messages, and to give it a turn."""

from collections.abc import Iterable
from typing import Any

from dcsptool.agents.framework import wire
from dcsptool.agents.framework.runner import Runner
from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import reinterpret
from dcsptool.compiler.language.records import Frozen, Own, Record
from dcsptool.runtime.compiled.mail import NOBODY, Parcel


class HandlerPost(Runner):
    """Messages between the agent's own variables are not counted."""

    inside: Own[Parcel]
    first_woken: Record | None
    last_woken: Record | None
    """Of its variables. Each woken one names the next."""
    last_moved: Record | None
    """Likewise, of those with new values since the watcher was last told."""
    partners: dict[int, int]
    """The variables of others that it has moved since then."""

    @inline
    @unchecked
    def send(self, kind: int, source: int, target: int, message: Any, is_addressed: bool) -> None:
        sizes = self.arrays.sizes
        addresses = sizes.name(source) + sizes.name(target)
        size = self._size(message, source, target, is_addressed) + (addresses if is_addressed else 0)
        self._carry(kind, source, target, reinterpret(Frozen, message), size)

    @unchecked
    def broadcast(
        self, kind: int, source: int, targets: Iterable[int], message: Any, is_addressed: bool
    ) -> None:
        """The variables of one agent share a message."""
        arrays, size = self.arrays, self._size(message, source, NOBODY, is_addressed)
        size += arrays.sizes.name(source) if is_addressed else 0
        if len(arrays.firsts) > len(arrays.owners):  # each agent has one variable
            for target in targets:
                address = arrays.sizes.name(target)
                self._carry(kind, source, target, reinterpret(Frozen, message), size + address * is_addressed)
        else:
            parcels = [Parcel(kind, source, target, reinterpret(Frozen, message)) for target in targets]
            self._carry_bundled(parcels, size, is_addressed)

    @inline
    @unchecked
    def _size(self, message: Any, source: int, target: int, is_addressed: bool) -> int:
        heading = (
            wire.heading_bytes(type(message), 2) if is_addressed else wire.heading_bytes(type(message), 0)
        )
        return heading + wire.message_bytes(message, self.arrays.sizes, source, target)

    @inline
    @unchecked
    def _carry(self, kind: int, source: int, target: int, message: Frozen, size: int) -> None:
        if self.first <= target < self.end:
            self._keep_inside(Parcel(kind, source, target, message))
        else:
            self.post_alone(self.arrays.owners[target], kind, source, target, message, size)

    @rare
    def _keep_inside(self, parcel: Parcel) -> None:
        self.inside.append(parcel)
        self.busy = True

    @rare
    def _carry_bundled(self, parcels: list[Parcel], size: int, is_addressed: bool) -> None:
        bundles: dict[int, list[Parcel]] = {}
        for parcel in parcels:
            parcel.bytes = self.arrays.sizes.name(parcel.target)
            bundles.setdefault(self.arrays.owners[parcel.target], []).append(parcel)
        for bundle in bundles.values():
            for at in range(1, len(bundle)):
                bundle[at - 1].following = bundle[at]
            names = sum(parcel.bytes for parcel in bundle) + (
                wire.heading(len(bundle)) if len(bundle) > 1 else 0
            )
            if self.first <= bundle[0].target < self.end:
                self._keep_inside(bundle[0])
            else:
                self.post(self.arrays.owners[bundle[0].target], bundle[0], size + names * is_addressed)
