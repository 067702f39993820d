"""A complete particle buffer, for a code that keeps each species in one record array."""

import numpy as np
from numpy.lib.recfunctions import append_fields
from scipy.constants import c, m_e

import sfqed_buffer

RECORD = [(name, float) for name in ("x", "px", "py", "pz", "w")] + [("id", np.int64)]


class Species:
    def __init__(self, kind: str) -> None:
        self.kind, self.data = kind, np.zeros(0, RECORD)

    position = property(lambda self: [self.data["x"]])
    momentum = property(lambda self: [self.data[name] for name in ("px", "py", "pz")])
    weight = property(lambda self: self.data["w"])
    ids = property(lambda self: self.data["id"])

    def fields(self, index: slice | np.ndarray) -> tuple[tuple, tuple]:
        return (0, 0, 0), (0, 0, 1e6 * np.cos(1e6 * self.data["x"][index]))  # your gather

    def state(self, name: str) -> np.ndarray:
        return self.data[name]

    def remove(self, index: np.ndarray) -> None:
        self.data = np.delete(self.data, index)


class Buffer(dict[str, Species]):
    units = sfqed_buffer.Units.si(momentum="p")

    def kind(self, species: str) -> str:
        return self[species].kind

    def chunks(self, species: str) -> list[Species]:
        return [self[species]]

    def add_state(self, species: str, name: str) -> None:
        data = self[species].data
        if name not in data.dtype.names:
            self[species].data = append_fields(data, name, np.zeros(len(data)), usemask=False)

    def append(self, species: str, new: sfqed_buffer.NewParticles) -> None:
        if len(new):
            rows = np.zeros(len(new), self[species].data.dtype)
            (rows["x"],), (rows["px"], rows["py"], rows["pz"]) = new.position, new.momentum
            for name, values in {"w": new.weight, "id": new.ids, **new.state}.items():
                rows[name] = values
            self[species].data = np.append(self[species].data, rows)


def main() -> None:
    buffer = Buffer({f"{kind}s": Species(kind) for kind in ("electron", "positron", "photon")})
    beam = buffer["electrons"].data = np.zeros(10_000, RECORD)
    beam["px"], beam["w"], beam["id"] = 1e4 * m_e * c, 1, np.arange(len(beam))
    dt = 5e-17
    sfqed_buffer.check_buffer(buffer, "electrons", dt=dt)

    qed = sfqed_buffer.attach(buffer, model="blcfa", seed=1)
    qed.emission("electrons", photons="photons")
    qed.emission("positrons", photons="photons")
    qed.pair_creation("photons", electrons="electrons", positrons="positrons")
    for _ in range(100):
        qed.step(dt)
        for species in buffer.values():
            species.data["x"] += c * dt  # your push
    print(qed.ledger)


if __name__ == "__main__":
    main()
