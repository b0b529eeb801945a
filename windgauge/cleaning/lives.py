"""A farm's turbines as the machines that stood there, each with its own time in service."""

from dataclasses import replace

from windgauge.cleaning.episodes import Episode, runs_of
from windgauge.cleaning.signals import Clock, FarmSignals, TurbineSignals


def split_by_life(
    farm: FarmSignals, neighbours: list[list[int]]
) -> tuple[FarmSignals, list[list[int]]]:
    """The farm with each life as a turbine, whose neighbours are the lives that overlap it."""
    machines: list[TurbineSignals] = []
    numbers = []  # of each turbine's machines
    for turbine in farm.turbines:
        numbers.append(range(len(machines), len(machines) + len(turbine.lives)))
        machines += turbine.by_life()
    contemporaries = []
    for turbine, others in zip(farm.turbines, neighbours, strict=True):
        nearby = [number for other in others for number in numbers[other]]
        for life in turbine.lives:
            contemporaries.append([one for one in nearby if life.overlaps(machines[one].lives[0])])
    return replace(farm, turbines=machines), contemporaries


def cut_to_service(episodes: list[Episode], turbine: TurbineSignals, clock: Clock) -> list[Episode]:
    """The parts of the turbine's episodes during which it was in service."""
    in_service = turbine.in_service
    if in_service.all():
        return episodes
    periods = [(clock.moment(run.start), clock.moment(run.stop)) for run in runs_of(in_service)]
    return [
        episode.within(start, end)
        for episode in episodes
        for start, end in periods
        if episode.start < end and episode.end > start
    ]
