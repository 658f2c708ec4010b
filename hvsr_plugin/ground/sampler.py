"""Tempered sequential Monte Carlo (Del Moral et al. 2006), under a standard normal prior. It knows no ground."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..feedback import Feedback, stop_if_cancelled

_KEPT, _FOLDS, _ACCEPTED = 0.55, 4, 0.27
_MOST_STEPS, _WIDENED = 14, 1.8
# After each step of tempering, and at the end: how many times over the rows are renewed, in at most how many moves.
_ON_THE_WAY, _AT_THE_END = (0.45, 4), (1.8, 16)


# Minus the log likelihood of each row of draws.
Evidence = Callable[[np.ndarray], np.ndarray]


def sample(draws: np.ndarray, evidence: Sequence[Evidence], rng: np.random.Generator, feedback: Feedback) -> np.ndarray:
    """From rows of the prior to as many of the posterior. The evidence is taken in turn, so list the cheapest first."""
    cloud = _Cloud(draws.copy(), rng)
    for each in evidence:
        cloud.add(each)
        for step in range(1, _MOST_STEPS + 1):
            cloud.temper(to_the_end=step == _MOST_STEPS)
            done = cloud.powers[-1] >= 1
            owed, most = _AT_THE_END if done and each is evidence[-1] else _ON_THE_WAY
            for _ in range(most):
                stop_if_cancelled(feedback)
                if (owed := owed - cloud.move()) <= 0:
                    break
            if done:
                break
    return cloud.draws


class _Cloud:
    def __init__(self, draws: np.ndarray, rng: np.random.Generator) -> None:
        self.draws, self.powers = draws, list[float]()
        self._rng, self._reach = rng, 0.8
        self._terms: list[Evidence] = []
        self._misfits = np.empty((len(draws), 0))

    def add(self, misfit: Evidence) -> None:
        self._terms.append(misfit)
        self.powers.append(0.0)
        self._misfits = np.column_stack([self._misfits, misfit(self.draws)])

    def temper(self, to_the_end: bool) -> None:
        """Trust the newest evidence as much more as leaves enough effective rows, and resample. Copies stay near."""
        count, excess = len(self.draws), self._misfits[:, -1] - self._misfits[:, -1].min()
        rises = (1 - self.powers[-1]) * np.geomspace(1, 1e-6, 120)
        weights = np.exp(-np.outer(rises, excess))
        enough = weights.sum(axis=1) ** 2 >= _KEPT * count * np.square(weights).sum(axis=1)
        enough[-1] = True
        taken = 0 if to_the_end else int(enough.argmax())
        self.powers[-1] = self.powers[-1] + rises[taken] if taken else 1.0
        marks = (self._rng.random() + np.arange(count)) / count * weights[taken].sum()
        rows = np.minimum(np.searchsorted(np.cumsum(weights[taken]), marks), count - 1)
        self.draws, self._misfits = self.draws[rows], self._misfits[rows]

    def move(self) -> float:
        """One Metropolis step for each row. Returns about what share of the cloud it renewed.

        A costly misfit is skipped once the cheaper ones have ruled a proposal out.
        """
        proposed, odds = self._proposals()
        room = odds + self._rng.exponential(size=len(odds)) + self._misfits @ self.powers
        misfits, hopeful = self._misfits.copy(), np.arange(len(odds))
        # No proposal is expected to fit far better than the best row does.
        least = 0.7 * self._misfits.min(axis=0) * self.powers
        for index, (term, power) in enumerate(zip(self._terms, self.powers)):
            hopeful = hopeful[room[hopeful] > least[index:].sum()]
            if len(hopeful):
                misfits[hopeful, index] = term(proposed[hopeful])
                room[hopeful] -= power * misfits[hopeful, index]
        accepted = hopeful[room[hopeful] > 0]
        self.draws[accepted], self._misfits[accepted] = proposed[accepted], misfits[accepted]
        share, reach = len(accepted) / len(odds), self._reach
        self._reach = float(np.clip(reach * np.exp(1.5 * (share - _ACCEPTED)), 0.05, 1))
        return share * reach**2

    def _proposals(self) -> tuple[np.ndarray, np.ndarray]:
        """Crank-Nicolson steps (Cotter et al. 2013) about a normal fit to the cloud, and their prior log odds.

        A row takes no part in the fit that moves it, nor do its copies, or the cloud would shrink.
        """
        proposed, odds = np.empty_like(self.draws), np.empty(len(self.draws))
        for rows in np.array_split(np.arange(len(odds)), _FOLDS):
            others = np.delete(self.draws, rows, axis=0)
            centre, (variances, axes) = others.mean(axis=0), np.linalg.eigh(np.cov(others.T))
            # So few rows make some axes look narrower than they are. Unless far narrower, they keep the prior's width.
            widths = np.sqrt(np.minimum(_WIDENED * variances + 1e-4, 1 + np.maximum(variances - 2, 0)))
            now = (self.draws[rows] - centre) @ axes / widths
            reach = np.minimum(self._reach * np.exp(self._rng.normal(0, 0.4, (len(rows), 1))), 1)
            then = np.sqrt(1 - reach**2) * now + reach * self._rng.standard_normal(now.shape)
            proposed[rows] = centre + then * widths @ axes.T
            odds[rows] = (then**2 - now**2 + self.draws[rows] ** 2 - proposed[rows] ** 2).sum(axis=1) / 2
        return proposed, odds
