"""The lessons: each is a picture, an equation or two, a few words and one thing to change."""
