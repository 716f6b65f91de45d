"""The lessons: each is one picture, a few sentences and one thing to change."""
