"""Who chases, and who stands where. These rules see only what the radio has said."""

from pitchdog.core.native import const
from pitchdog.core.team_records import CHASING, NO_SLOT, Teammate

# Chase times within these of the quickest: to begin, and to go on. The third is by how much a robot must beat one
# that calls it off. It is the largest, so the robot that is beaten has stopped by the second.
BEGIN_MS = const(100)
GO_ON_MS = const(1300)
OVERRULE_MS = const(1600)
LOOSE_MS = const(400)  # stands in for the second while the ball rolls, and nobody has it in hand
_KEEP_PLACE_MM = const(500)  # a robot keeps its rank from the goal until another has passed it by this much
_SLOT_BITS = const(3)


def should_chase(me: Teammate, mates: list[Teammate], go_on_ms: int = GO_ON_MS) -> bool:
    """A higher number outranks a lower one, and calls it off by chasing."""
    quickest, overrule_ms = me.chase_ms, go_on_ms + OVERRULE_MS - GO_ON_MS
    for mate in mates:
        if mate.slot == CHASING and mate.player > me.player and me.chase_ms >= mate.chase_ms - overrule_ms:
            return False
        # One who has the ball in hand counts as quicker, or a higher rank would take every close call from it.
        quickest = min(quickest, mate.chase_ms - (go_on_ms if mate.slot == CHASING and me.slot != CHASING else 0))
    return me.chase_ms - quickest < (go_on_ms if me.slot == CHASING else BEGIN_MS)


def slot_behind(me: Teammate, others: list[Teammate]) -> int:
    """1 for the nearest to the own goal, and so on. `others` are the field players that do not chase."""
    return 1 + len([other for other in others if _depth(other) < _depth(me)])


def _depth(player: Teammate) -> tuple[int, int]:
    held = player.slot if player.slot not in (CHASING, NO_SLOT) else 1.5
    return int(player.x + _KEEP_PLACE_MM * held), player.player


def agreed_slot(me: Teammate, mates: list[Teammate], go_on_ms: int = GO_ON_MS) -> int:
    """Every robot works out its own."""
    if should_chase(me, mates, go_on_ms):
        return CHASING
    # Whoever is called off stands back for somebody, even if that one has not said so yet.
    chaser = min(mates, key=lambda mate: (mate.slot != CHASING, mate.chase_ms))
    return slot_behind(me, [mate for mate in mates if mate is not chaser])


def give_orders(players: list[Teammate], before: int) -> int:
    """A commander's slots for all field players, packed. `before` are its last orders."""
    chaser = min(
        players, key=lambda one: one.chase_ms - (GO_ON_MS if ordered_slot(before, one.player) == CHASING else 0)
    )
    others = [one for one in players if one is not chaser]
    orders = 0
    for one in players:
        orders |= (1 + (CHASING if one is chaser else slot_behind(one, others))) << _SLOT_BITS * (one.player - 1)
    return orders


def ordered_slot(orders: int, player: int) -> int:
    stored = orders >> _SLOT_BITS * (player - 1) & 7
    return stored - 1 if stored else NO_SLOT
