"""The embedded host of `sfqed collide`, and the model of an in-house code."""
