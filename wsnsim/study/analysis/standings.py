"""Which variants are best at each setting, and how far the winner leads."""

from collections.abc import Sequence

from wsnsim.study.analysis.pooling import Pool, Pools, Setting


class Standing:
    """The variants that finished a run at one setting, from the best mean to the worst."""

    def __init__(self, setting: Setting, pools: Sequence[Pool]) -> None:
        self.setting = setting
        self.ranking = pools[0].groups[0].ranking
        ranks = {pool: self.ranking.of_mean(pool.samples) for pool in pools}
        ranked = sorted(pools, key=lambda pool: ranks[pool])
        self.best = ranked[0]
        self.best_rank = ranks[self.best]
        self.leaders = [pool for pool in ranked if ranks[pool] == self.best_rank]
        """The best pool, and all that tie with it."""
        self.followers = ranked[len(self.leaders) :]
        self.lead = None
        """The lead of the best over the runner-up. None if it is tied, or alone."""
        if self.followers and not self.is_tied:
            self.lead = self.ranking.lead(self.best.samples, self.runner_up.samples)

    @property
    def is_tied(self) -> bool:
        return len(self.leaders) > 1

    @property
    def runner_up(self) -> Pool:
        """The best of those behind the leaders. There is one wherever there is a lead."""
        return self.followers[0]


def standings_of(pools: Pools) -> list[Standing]:
    """The standing at each setting at which some run finished."""
    standings = []
    for setting in pools.by_setting:
        if finished := pools.finished_at(setting):
            standings.append(Standing(setting, finished))
    return standings
