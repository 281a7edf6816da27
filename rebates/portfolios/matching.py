"""Telling which blocks a document is about, from the names of its file and folders."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePosixPath

from rebates.networks.models import Network
from rebates.portfolios.names import Words, words_of

AUTHORITY_WORDS = frozenset({"authority", "authorisation", "authorization", "loa", "mandate"})
OPTIONAL_WORDS = frozenset({"the", "ltd", "plc", "llp"})
MAX_WORDS = 40


class Matcher:
    def __init__(self, networks: Iterable[Network]) -> None:
        self.blocks: dict[str, list[Network]] = defaultdict(list)
        self.clients: dict[str, list[Network]] = defaultdict(list)
        for network in networks:
            self.blocks[_key(_words(network.name))].append(network)
            self.clients[_key(_words(network.operator.name))].append(network)

    def networks_for(self, path: str) -> list[Network]:
        """Return the blocks that the path names, or none if that is unclear.

        The file's own name counts before its folders'. A client's name tells apart two blocks
        that share a name, and stands for all its blocks on a letter of authority.
        """
        parts = [self._names_in(_words(part)) for part in _parts(path)]
        clients = next(
            filter(None, ([n for n in names if n in self.clients] for names in parts)), []
        )
        theirs = [network for name in clients for network in self.clients[name]]
        for names in parts:
            if blocks := [self.blocks[name] for name in names if name in self.blocks]:
                return [network for namesakes in blocks for network in _only(namesakes, theirs)]
        is_for_client = len(clients) == 1 and (is_authority(path, theirs) or len(theirs) == 1)
        return theirs if is_for_client else []

    def _names_in(self, words: Words) -> list[str]:
        """Return the names among these words. `Quay House 2` is not also `Quay House`."""
        names, start = [], 0
        while start < len(words):
            for end in range(len(words), start, -1):
                if (name := _key(words[start:end])) in self.blocks or name in self.clients:
                    names.append(name)
                    start = end - 1
                    break
            start += 1
        return list(dict.fromkeys(names))


def is_authority(path: str, networks: Iterable[Network] = ()) -> bool:
    """Say whether the file's name, or its folder's, calls it a letter of authority.

    The names of `networks` and their clients do not count, as in `Example Port Authority`. Nor
    does a folder that also holds evidence.
    """
    file, *folders = map(_words, _parts(path)[:2])
    names = {name for network in networks for name in (network.name, network.operator.name)}
    phrases = [" ".join(_words(name)) for name in sorted({*names, "local authority"})]
    misleading = [phrase for phrase in phrases if AUTHORITY_WORDS.intersection(phrase.split())]
    for words in (file, *(folder for folder in folders if "evidence" not in folder)):
        text = " ".join(words)
        for phrase in misleading:
            text = text.replace(phrase, "")
        if AUTHORITY_WORDS.intersection(text.split()):
            return True
    return False


def _only(namesakes: Sequence[Network], clients_networks: Collection[Network]) -> list[Network]:
    chosen = [n for n in namesakes if n in clients_networks] if namesakes[1:] else list(namesakes)
    return chosen if len(chosen) == 1 else []


def _parts(path: str) -> list[str]:
    """Return the file's name without its ending, then its folders from the innermost."""
    whole = PurePosixPath(path)
    return [whole.stem, *reversed(whole.parts[:-1])]


def _key(words: Words) -> str:
    """Join the words, so that `QuayHouse` is `Quay House`, but keep `1-3` apart from `13`."""
    return "".join(f"<{word}>" if word.isdigit() else word for word in words)


def _words(name: str) -> Words:
    return tuple(word for word in words_of(name) if word not in OPTIONAL_WORDS)[:MAX_WORDS]
