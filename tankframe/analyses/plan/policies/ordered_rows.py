"""Parting a survey's results into a few rows, each with one answer, that run in order."""

import numpy as np

from tankframe.kernel.arrays import Array, Mask


def best_rows(losses: Array, may_follow: Mask, may_start: Mask, most: int, row_loss: float) -> list[tuple[int, int]]:
    """The first result and the answer of each row, in the parting with the least loss; by Viterbi's algorithm.

    Parameters
    ----------
    losses : Array
        Shaped (results, answers), from the worst result to the best.
    may_follow : Mask
        Shaped (answers, answers): whether a row with the second may follow one with the first.
    may_start : Mask
        By result: whether a new row may start there.
    most : int
        The most rows.
    row_loss : float
        The loss that a further row must save.
    """
    least = np.full((most, losses.shape[1]), np.inf)
    least[0] = losses[0]
    # By result, row and answer: the answer of the row before, if the row starts at that result.
    before = np.full((len(losses), *least.shape), -1)
    change = np.where(may_follow, row_loss, np.inf)
    for result in range(1, len(losses)):
        if may_start[result]:
            started = least[:-1, :, None] + change
            is_better = started.min(axis=1) < least[1:]
            before[result, 1:] = np.where(is_better, started.argmin(axis=1), -1)
            least[1:] = np.minimum(least[1:], started.min(axis=1))
        least += losses[result]
    (row, answer), rows = divmod(int(least.argmin()), losses.shape[1]), []
    for result in reversed(range(1, len(losses))):
        if before[result, row, answer] >= 0:
            rows.append((result, answer))
            row, answer = row - 1, int(before[result, row, answer])
    return [(0, answer), *reversed(rows)]
