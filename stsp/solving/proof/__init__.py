"""Bounds and exact search: the subtour LP, branch and cut, and labelling."""
