"""A host with tiles, whose layout, precision and units are free, and which polices its driver."""

import numpy as np

COLUMNS = ("x", "px", "py", "pz", "w")


class Tile:
    def __init__(self, host, columns):
        self.host = host
        self.store(columns)

    def store(self, columns):
        """Always in new memory, so that a stale view shows."""
        types = {name: np.int64 if name == "id" else self.host.dtype for name in columns}
        self.names = list(columns)
        if self.host.records:
            self.data = np.rec.fromarrays(list(columns.values()), dtype=list(types.items()))
        else:
            self.data = {name: np.array(columns[name], dtype=types[name]) for name in columns}

    def columns(self):
        return {name: self.data[name] for name in self.names}

    position = property(lambda self: [self.data["x"]])
    momentum = property(lambda self: [self.data[name] for name in COLUMNS[1:4]])
    weight = property(lambda self: self.data["w"])
    ids = property(lambda self: self.data["id"])

    def fields(self, index):
        self.host.gathered += len(self.ids[index])
        return self.host.fields(self.data["x"][index])

    def field_bound(self):
        return self.host.bound

    def state(self, name):
        return self.data[name]

    def remove(self, index):
        self.store({name: np.delete(values, index) for name, values in self.columns().items()})


class TiledBuffer:
    tile_type = Tile

    def __init__(self, units, fields, *, tiles=3, bound=None, dtype=float, records=False):
        self.units, self.fields, self.bound = units, fields, bound
        self.dtype, self.records = dtype, records
        self.gathered, self.appends, self.iterating = 0, [], False
        empty = dict.fromkeys((*COLUMNS, "id"), np.zeros(0))
        self.tiles = {
            name: [self.tile_type(self, empty) for _ in range(tiles)]
            for name in ("electrons", "positrons", "photons", "ions")
        }

    def kind(self, species):
        return {name: name[:-1] for name in self.tiles}[species]

    def chunks(self, species):
        self.iterating = True
        try:
            yield from self.tiles[species]
        finally:
            self.iterating = False

    def add_state(self, species, name):
        for tile in self.tiles[species]:
            tile.store({name: np.zeros(len(tile.ids))} | tile.columns())

    def append(self, species, new):
        self.appends.append(species)
        if not len(new):
            return
        assert not self.iterating
        given = dict(zip(COLUMNS, [*new.position, *new.momentum, new.weight], strict=True))
        given |= {"id": new.ids, **new.state}
        for number, tile in enumerate(self.tiles[species]):
            here = new.ids % len(self.tiles[species]) == number
            tile.store(
                {
                    name: np.append(old, given.get(name, np.zeros(len(new)))[here])
                    for name, old in tile.columns().items()
                }
            )

    def shuffle(self):
        for tile in (tile for tiles in self.tiles.values() for tile in tiles):
            order = np.random.default_rng(0).permutation(len(tile.ids))
            tile.store({name: values[order] for name, values in tile.columns().items()})

    def column(self, species, *names):
        """Columns of a whole species, in the order of the ids."""
        ids, *rows = (
            np.concatenate([tile.data[name] for tile in self.tiles[species]])
            for name in ("id", *names)
        )
        return np.array(rows, dtype=float)[:, np.argsort(ids)]
