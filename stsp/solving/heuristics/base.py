"""What a proof asks of a heuristic."""

from stsp.core.arrays import Floats, Ints


class Heuristic:
    """This one does nothing, which leaves all the work to the proof."""

    def follow(self, tail: Ints, head: Ints, x: Floats) -> None:
        """Build a route from an LP solution."""

    def prefer(self, reduced_cost: Floats) -> None:
        """Rank the links by the LP's reduced costs."""

    def take_turn(self) -> None:
        """Use up the share of the time that is due."""

    def work_for(self, seconds: float) -> None:
        """Search for this long."""

    def yields_core(self) -> bool:
        """Whether it has given up the second core, having nothing more to find."""
        return False

    def close(self) -> None:
        """Stop, and offer what is still held."""
