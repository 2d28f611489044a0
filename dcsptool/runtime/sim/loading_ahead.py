"""Starts loading what the next events of `sim` will need. With 30,000 agents, that halves the time of a search."""

from typing import Any

from dcsptool.compiler.language.caching import LINE_BYTES, prefetch_from
from dcsptool.compiler.language.markers import inline, rare, unchecked
from dcsptool.compiler.language.primitives import not_none, prefetch, whereabouts
from dcsptool.runtime.compiled.mail import Envelope


@rare
@unchecked
def load_ahead(envelope: Envelope, agents: Any) -> None:
    """On its way to the front, an envelope has four turns. Each loads what the one before has led to."""
    later = _after(envelope, 2)
    _load_receivers(later, agents, is_imminent=True)
    later = _after(later, 3)
    _load_receivers(later, agents, is_imminent=False)
    later = _after(later, 3)
    for at in range(later.copies()):
        prefetch(whereabouts(agents) + 8 * later.channel(at).receiver)
        if later.is_exchange():
            prefetch_from(whereabouts(later.inbox_at(later.channel(at))), 2 * LINE_BYTES)
    prefetch_from(whereabouts(not_none(later.own_parcel).message), 2 * LINE_BYTES)
    later = _after(later, 3)
    prefetch_from(whereabouts(later.audience), 4 * LINE_BYTES)
    prefetch(later.parcel)
    prefetch(later.own_parcel)
    prefetch(later.following)


@inline
@unchecked
def _after(envelope: Envelope, places: int) -> Envelope:
    """The one that comes so much later in its moment, or else the last."""
    for _ in range(places):
        envelope = envelope.following or envelope
    return envelope


@inline
@unchecked
def _load_receivers(envelope: Envelope, agents: Any, is_imminent: bool) -> None:
    is_exchange = envelope.is_exchange()
    for at in range(envelope.copies()):
        channel = envelope.channel(at)
        if is_exchange and envelope.inbox_at(channel).missing > 1:
            continue
        if is_imminent:
            agents[channel.receiver].get_nearer(is_exchange)
        elif is_exchange:
            agents[channel.receiver].get_near(not_none(channel.even))
        else:
            agents[channel.receiver].get_near_for_step()
