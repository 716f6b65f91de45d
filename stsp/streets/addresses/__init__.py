"""Finding typed addresses among those that come with the streets."""
