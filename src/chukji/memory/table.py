"""A persistent map from objects to their contents: a trie that shares what has not changed.

Merging skips shared subtrees, so it costs what differs (Blanchet et al., PLDI 2003). Whatever bears
a table's token was made since the table was last shared, and is changed in place.
"""

from __future__ import annotations

from typing import Final, final

from chukji.memory.contents import Contents


@final
class _Tokens:
    def __init__(self) -> None:
        self.last = 0

    def fresh(self) -> int:
        self.last += 1
        return self.last


_TOKENS: Final = _Tokens()


@final
class _Leaf:
    def __init__(self, owner: int, slots: list[Contents | None]) -> None:
        self.owner = owner
        self.slots = slots


@final
class _Branch:
    def __init__(self, owner: int, leaves: list[_Leaf]) -> None:
        self.owner = owner
        self.leaves = leaves


_EMPTY_LEAF: Final = _Leaf(0, [None for _ in range(16)])
_EMPTY_BRANCH: Final = _Branch(0, [])


@final
class Table:
    def __init__(self, branches: list[_Branch]) -> None:
        self._branches = branches
        self._owns_branches = False
        self.token = _TOKENS.fresh()

    def share(self) -> None:
        """From now on, copy before changing."""
        self._owns_branches = False
        self.token = _TOKENS.fresh()

    def fork(self) -> Table:
        self.share()
        return Table(self._branches)

    def get(self, key: int) -> Contents | None:
        if key >> 9 >= len(self._branches):
            return None
        leaves = self._branches[key >> 9].leaves
        index = key >> 4 & 31
        return leaves[index].slots[key & 15] if index < len(leaves) else None

    def put(self, key: int, contents: Contents | None) -> None:
        if not self._owns_branches:
            self._branches = self._branches.copy()
            self._owns_branches = True
        branches = self._branches
        while key >> 9 >= len(branches):
            branches.append(_EMPTY_BRANCH)
        branch = branches[key >> 9]
        if branch.owner != self.token:
            branch = branches[key >> 9] = _Branch(self.token, branch.leaves.copy())
        index = key >> 4 & 31
        while index >= len(branch.leaves):
            branch.leaves.append(_EMPTY_LEAF)
        leaf = branch.leaves[index]
        if leaf.owner != self.token:
            leaf = branch.leaves[index] = _Leaf(self.token, leaf.slots.copy())
        leaf.slots[key & 15] = contents

    def differences(self, other: Table) -> list[int]:
        """The keys at which `other` has contents, and not the very same as this table."""
        found: list[int] = []
        if self._branches is other._branches:
            return found
        for high, theirs in enumerate(other._branches):
            mine = self._branches[high] if high < len(self._branches) else _EMPTY_BRANCH
            if mine is theirs:
                continue
            for middle, their_leaf in enumerate(theirs.leaves):
                my_leaf = mine.leaves[middle] if middle < len(mine.leaves) else _EMPTY_LEAF
                if my_leaf is their_leaf:
                    continue
                for low, contents in enumerate(their_leaf.slots):
                    if contents is not None and contents is not my_leaf.slots[low]:
                        found.append(high << 9 | middle << 4 | low)
        return found
