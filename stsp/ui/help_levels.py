"""The words for a named formulation's help, the same on every page."""

HELP_ON_HELP = (
    "- **None**: the model gets the whole network, as in the paper. In a city it may stall.\n"
    "- **Paths between stops**: it gets the streets on those paths, a starting route and root "
    "cuts, and still has to choose and prove the route.\n"
    "- **Shortlist**: auto first rules out the pairs of stops that cannot be in a better route. "
    "This is fast, but may leave the model nothing to decide."
)
