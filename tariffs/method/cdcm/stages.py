"""The model's stages, as pages name them."""

from enum import Enum


class Stage(Enum):
    VOLUMES = "Volumes"
    USE = "Use of each level"
    NETWORK = "The network model"
    LOAD = "Load"
    STANDING = "Standing charges"
    EXPENDITURE = "Other expenditure"
    SHARES = "Each level's share"
    MATCHING = "Revenue matching"

    def __str__(self) -> str:
        return f"Stage {list(Stage).index(self) + 1}: {self.value}"
