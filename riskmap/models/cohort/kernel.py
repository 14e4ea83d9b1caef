"""The cohort model's inner loops: an age-structured population carried through real days."""

from typing import Any

import numpy as np
from numpy import float32 as f32

from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined, kernel
from riskmap.engine.lookup import BLOCK, VALUES, enter_day, look_up
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort.rings import (
    AGE,
    AGE_BEFORE,
    ALIVE,
    CLOCK,
    ENTERED,
    NEGLIGIBLE,
    SHARE_BEFORE,
    UNFINISHED,
    has_two_clocks,
    recount,
    step,
    step_ageing,
)

FLOOR = -6.0  # log10: a millionfold fall in a year is extinction
MOST_YEARS = 120
RECOUNT = 8  # days between exact counts of the rings; in between, arrivals and departures are booked
# Columns of a ring's row in `rates`, for each day. After the rings' rows comes one with the daughters.
ADVANCE, SURVIVAL = range(2)
GROWTH, GENERATIONS, PEAK_DAY, YEARS_RUN = range(4)


@kernel
def daily_means(
    tmin: Any, tmax: Any, tomorrow: Any, cell: int, means: Any, table: Any, work: Any, nodes: Any, done: int
) -> int:
    """means[day, lane] for the WIDTH cells from `cell`. Returns as `lookup.run_with_table` asks."""
    for day in range(done, len(tmin), BLOCK // WIDTH):
        count, beyond = min(BLOCK // WIDTH, len(tmin) - day), False
        for i in range(count):
            beyond |= enter_day(tmin, tmax, day + i, tomorrow[day + i], cell, WIDTH * i, table, work, nodes)
        if beyond:
            return day
        look_up(table, WIDTH * count, work, nodes)
        for i in range(count):
            for lane in range(means.shape[1]):
                v.store(
                    means, ((day + i) * means.shape[1] + lane) * WIDTH, v.load(work, VALUES + lane * BLOCK + WIDTH * i)
                )
    return -1


@inlined
def _run_year(
    rings: Any,
    rates: Any,
    start: int,
    stop: int,
    bins: Any,
    state: Any,
    eggs: Any,
    seed: float,
    census: Any,
    weight: float,
) -> Any:
    """Returns the log10 of the year's multiplication, and the last day's eggs. `seed` eggs are added daily."""
    count, stages, logarithm = len(bins), rings.stages, 0.0
    last = rates[stop - 1, 0, ADVANCE]
    for day in range(start, stop):
        today = day * 2 * (count + 1)
        # Yesterday's eggs: they depend on all the other stages, so they come in a day late, a day old.
        survival, advance = v.get(rates, today + SURVIVAL), v.get(rates, today + ADVANCE)
        flow = step(rings, 0, bins, state, survival, advance, (eggs + f32(seed)) * survival, advance, last)
        last, emerged, senility = advance, f32(0), f32(0)
        for ring in range(1, count):
            if ring == stages:
                emerged = flow
            if ring == count - 1:
                eggs, flow = flow * v.get(rates, today + 2 * count), emerged
            survival, advance = v.get(rates, today + 2 * ring + SURVIVAL), v.get(rates, today + 2 * ring + ADVANCE)
            if has_two_clocks(rings, ring):
                ageing = v.get(rates, today + 2 * (count - 1) + ADVANCE)
                flow, senility = step_ageing(rings, ring, bins, state, survival, advance, ageing, flow, senility)
            else:
                flow = step(rings, ring, bins, state, survival, advance, flow, f32(0), advance)
        if weight:
            _add_to_census(state, stages, eggs, census[day - start], weight)
        if day == stop - 1 or day % RECOUNT == 0:
            # At the year's end it is always scaled. While eggs are being seeded it cannot die out.
            limits = (1.0, 1.0) if day == stop - 1 else (-1.0 if seed else 1e-3, 1e3)
            divisor = recount(rings, bins, state, eggs, *limits)
            if divisor == 0:
                return -np.inf, f32(0)
            if divisor != 1:
                logarithm, eggs, seed = logarithm + np.log10(divisor), eggs / divisor, seed / divisor
                seed *= seed > NEGLIGIBLE
    return logarithm, eggs


@inlined
def _add_to_census(state: Any, stages: int, eggs: Any, shares: Any, weight: float) -> None:
    females = total = state[len(state) - 1, ALIVE]
    for ring in range(stages):
        total += state[ring, ALIVE]
    per_insect = weight / (total + eggs + NEGLIGIBLE)
    for ring in range(stages):
        shares[ring] += state[ring, ALIVE] * per_insect
    shares[0] += eggs * per_insect
    shares[stages] += females * per_insect


@inlined
def _structure_moved(rings: Any, bins: Any, state: Any) -> float:
    """How much the stages' shares and ages differ from a year ago."""
    size, moved = len(rings.ages) // 2, 0.0
    for ring in range(len(bins) - 1):
        age = 0.0
        for i in range(bins.shape[2]):
            own = bins[ring, AGE, i] if has_two_clocks(rings, ring) else (state[ring, CLOCK] - i + 1) % size
            age += bins[ring, ENTERED, i] * bins[ring, UNFINISHED, i] * own / size
        moved += abs(state[ring, ALIVE] - state[ring, SHARE_BEFORE]) + abs(age - state[ring, AGE_BEFORE])
        state[ring, SHARE_BEFORE], state[ring, AGE_BEFORE] = state[ring, ALIVE], age
    return moved


@inlined
def _tapered_mean(growths: Any, years: int) -> float:
    """A mean that fades in and out, in which the swings of a population that has not settled cancel."""
    total = weights = 0.0
    for year in range(years):
        weight = np.sin(np.pi * ((year + 0.5) / years) ** 1.5) ** 3
        total, weights = total + weight * growths[year], weights + weight
    return total / weights


@inlined
def _settle(
    rings: Any, rates: Any, days: int, bins: Any, state: Any, census: Any, growths: Any, generation_years: float
) -> Any:
    """Seed the first year with eggs, then repeat it. Returns growth, the years run, and the last day's eggs."""
    for ring in range(len(bins)):
        state[ring, CLOCK] = state[ring, ALIVE] = 0
        for i in range(bins.shape[2]):
            for row in range(bins.shape[1]):
                bins[ring, row, i] = 0
    eggs, years, stop_at, steady, growth = f32(0), -1, MOST_YEARS * rings.patience, False, 0.0
    while years < stop_at:
        years += 1
        growth, eggs = _run_year(
            rings, rates, 0, days, bins, state, eggs, 1.0 * (years == 0), census, float(years) ** 8
        )
        moved = _structure_moved(rings, bins, state)
        if growth == -np.inf:
            return growth, years, eggs
        if years == 0:
            continue
        growths[years - 1], tolerance = growth, 0.004 * max(1.0, abs(growth))
        if stop_at < MOST_YEARS * rings.patience or years >= MOST_YEARS:
            continue
        if years == 1:
            steady = growth < 3 * FLOOR or moved < tolerance / 4
        else:
            change = abs(growth - growths[years - 2])
            steady = max(growth, growths[years - 2]) < 2 * FLOOR or (moved < tolerance and change < 2 * tolerance)
        averaged = years >= max(12, 8 * generation_years) and years % 3 == 0
        for earlier in range(years // 2, years * averaged, 2):
            averaged &= abs(_tapered_mean(growths, years) - _tapered_mean(growths, earlier)) < 2 * tolerance
        if steady or averaged:
            # Growth settles before the stages' shares do, and the peak day needs those: one year more.
            stop_at = years * rings.patience + int(growth > 0 and moved > 0.001)
    return (growth if steady else _tapered_mean(growths, years)), years, eggs


@inlined
def _years_to_breed(rings: Any, rates: Any, years: int) -> float:
    """Roughly, a generation. It is infinite if no egg is ever laid, if a clock never moves, or if a stage takes
    years and not one in a million survives it."""
    count, generation = rates.shape[1] - 1, 0.0
    for ring in range(count - 1):
        advance = loss = daughters = 0.0
        for day in range(len(rates)):
            today = day * 2 * (count + 1)
            advance += v.get(rates, today + 2 * ring + ADVANCE)
            loss += 1 - v.get(rates, today + 2 * ring + SURVIVAL)
            daughters += v.get(rates, today + 2 * count)
        lives = advance / rings.medians[ring]
        if not daughters or not advance or (lives < 0.5 * years and loss / lives > -FLOOR * np.log(10)):
            return np.inf
        generation += years / lives
    return generation


@inlined
def _generations(rings: Any, rates: Any, years: int) -> float:
    """A line of median insects, each born of the last one's median egg, followed for at least 8 years."""
    count, ring, age, completed, born, first = rates.shape[1] - 2, 0, 0.0, 0, 0.0, 0.0
    rounds, day = -(-8 // years), 0
    while day < rounds * len(rates) or (completed < 3 and day < 64 * len(rates) // years):
        today, left = day % len(rates), 1.0
        while age + left * rates[today, ring, ADVANCE] >= rings.medians[ring]:
            if ring == count - 1 and not rates[today, count + 1, 0] > 0:
                break  # no egg until the weather allows one
            left -= max(rings.medians[ring] - age, 0.0) / max(rates[today, ring, ADVANCE], 1e-9)
            ring, age = (ring + 1) % count, 0.0
            if ring == 0:
                completed, born = completed + 1, day + 1 - left
                first = born if completed == 1 else first
        age += left * rates[today, ring, ADVANCE]
        day += 1
    # From birth to birth where generations are few; where they are many, whole years keep the seasons even.
    if 1 < completed < 8:
        return (completed - 1) / (born - first) * len(rates) / years
    return (completed + (day - born) / (day / completed) if completed else 0.0) / day * len(rates) / years


@inlined
def _hazards_to_survivals(means: Any, first: int, count: int) -> None:
    """In place, from each noon to the next."""
    for lane in range(first, first + count):
        yesterday = v.load(means, ((len(means) - 1) * means.shape[1] + lane) * WIDTH)
        for day in range(len(means)):
            at = (day * means.shape[1] + lane) * WIDTH
            today = v.load(means, at)
            v.store(means, at, v.exp(v.larger((today + yesterday) * -0.5, -15)))
            yesterday = today


@inlined
def _prepare(rings: Any, means: Any, cell: int, rates: Any) -> bool:
    """One cell's rates for each ring. True if they change through the year."""
    count, stages, changing = rates.shape[1] - 1, rings.stages, False
    hazards, senescence = count - 1, count + stages
    for day in range(len(rates)):
        for ring in range(count):
            speed = means[day, ring if ring < count - 1 else senescence, cell]
            rates[day, ring, ADVANCE] = min(speed * rings.per_age[ring], rings.fastest[ring])
            rates[day, ring, SURVIVAL] = means[day, hazards + min(ring, stages), cell]
        rates[day, count, 0] = means[day, senescence + 1, cell]
        changing |= abs(rates[day, 0, ADVANCE] - rates[0, 0, ADVANCE]) > 1e-3 * rates[0, 0, ADVANCE]
    return changing


@kernel
def populate(
    means: Any,
    starts: Any,
    rings: Any,
    rates: Any,
    bins: Any,
    state: Any,
    growths: Any,
    census: Any,
    results: Any,
    yearly: Any,
) -> None:
    """For each cell of `means`: `results[:, cell]`, `yearly[:, cell]` and `census[cell, day, stage]`.

    `starts` has each year's first day, and the end. The lanes of `means` are those of `Life.tables`.
    """
    years = len(starts) - 1
    _hazards_to_survivals(means, len(bins) - 1, rings.stages + 1)
    for cell in range(results.shape[1]):
        changing, shares = _prepare(rings, means, cell, rates), census[cell]
        growth, run, eggs = -np.inf, 0, f32(0)
        generation_years = _years_to_breed(rings, rates, years)
        if generation_years < np.inf:
            growth, run, eggs = _settle(rings, rates, starts[1], bins, state, shares, growths, generation_years)
        yearly[0, cell] = max(growth, FLOOR)
        if years > 1:
            total, shares[:] = 0.0, 0
            for year in range(years):
                if growth > -np.inf:
                    growth, eggs = _run_year(
                        rings, rates, starts[year], starts[year + 1], bins, state, eggs, 0.0, shares, 1.0
                    )
                total, yearly[year, cell] = total + growth, max(growth, FLOOR)
            growth = total / years
        peak, lowest = 0, np.inf
        for day in range(min(starts[1], 365)):
            peak = day if shares[day, rings.stages] > shares[peak, rings.stages] else peak
            lowest = min(lowest, shares[day, rings.stages])
        has_season = changing and growth > 0 and shares[peak, rings.stages] > 1.1 * lowest
        results[GROWTH, cell], results[YEARS_RUN, cell] = max(growth, FLOOR), run
        results[GENERATIONS, cell] = _generations(rings, rates, years) if growth > FLOOR else 0.0
        results[PEAK_DAY, cell] = peak + 1 if has_season else np.nan
