"""The pollers, with real threads."""

import asyncio
import itertools
import os
import threading
from pathlib import Path

import pytest

from backlightd.devices.thread import BusThread, Routine
from backlightd.sources import polling
from backlightd.sources.polling import Poller


@pytest.fixture
async def poll():
    """Starts a poller, and gives it with a queue of its reports after the first."""
    pollers = []

    async def start(read, is_news=lambda _: True):
        def report(outcome):
            reports.put_nowait(outcome)
            return is_news

        def read_when_ready(_renew):
            # Until it is attached, every reading is news. So only the first comes before that.
            ready.acquire()
            if is_attached:
                ready.release()
            return read()

        reports, ready, is_attached = asyncio.Queue(), threading.Semaphore(), False
        pollers.append(poller := Poller(read_when_ready, 0.005, BusThread, report))
        await poller.first_outcome.wait()
        poller.attach()
        is_attached = True
        ready.release()
        reports.get_nowait()
        return poller, lambda: asyncio.wait_for(reports.get(), 20)

    yield start
    for poller in pollers:
        poller.close()


def sleeps_of_this_thread():
    status = Path("/proc/thread-self/status").read_text()
    return int(status.split("\nvoluntary_ctxt_switches:")[1].split()[0])


async def test_readings_that_are_no_news_do_not_wake_the_event_loop(poll):
    _, report = await poll(itertools.count().__next__, lambda count: count == 200)
    before = sleeps_of_this_thread()
    assert await report() == 200
    assert sleeps_of_this_thread() - before < 10


@pytest.mark.parametrize("reading_seconds", [0.0003, 0.18, 1.99, 2.5])
def test_turns_do_not_drift_by_the_time_that_a_reading_takes(reading_seconds):
    """A turn that drifted would meet another thread's. One that is missed is not made up for."""
    routine, turn = Routine(None, 2.0, None, 1.5, None), 1000.25
    for _ in range(1000):
        turn = routine.next_turn(turn + reading_seconds, phase=0.25)
    assert turn == pytest.approx(1000.25 + 1000 * (2 if reading_seconds < 2 else 4), abs=1e-6)


async def test_a_failure_and_its_end_are_each_reported_once(poll):
    counts = itertools.count()

    def read():
        if 50 <= (count := next(counts)) < 60:
            raise OSError("broken")
        return count

    _, report = await poll(read, lambda _: False)
    assert str(await report()) == "broken"
    while isinstance(outcome := await report(), OSError):
        # Only if the loop was too busy to take the first before the second came.
        assert str(outcome) == "broken"
    assert outcome >= 60


async def test_a_read_that_hangs_is_reported_and_delays_no_other(poll, monkeypatch):
    monkeypatch.setattr(polling, "_STALL_SECONDS", 0.5)
    counts, release = itertools.count(), threading.Event()

    def hang_once():
        return release.wait() if (count := next(counts)) == 50 else count

    _, hung = await poll(hang_once, lambda _: False)
    assert isinstance(await hung(), TimeoutError)
    assert await hung() == 51
    _, other = await poll(itertools.count().__next__, lambda count: count == 50)
    assert await other() == 50
    release.set()


async def test_a_sensor_that_rests_is_not_read_until_it_is_needed(poll):
    counts = itertools.count()
    poller, report = await poll(counts.__next__, lambda _: False)
    poller.slow_down(polling.REST)
    _, clock = await poll(itertools.count().__next__, lambda count: count in (20, 60))
    await clock()
    before = next(counts)
    await clock()
    poller.poll()
    assert await report() == before + 1


@pytest.mark.parametrize("where", ["read", "is_news"])
async def test_a_mistake_in_the_sensors_thread_is_raised_on_the_event_loop(poll, where):
    raised, counts = asyncio.Queue(), itertools.count()
    asyncio.get_running_loop().set_exception_handler(lambda _, it: raised.put_nowait(it))
    if where == "read":
        await poll(lambda: 1 / (50 - next(counts)))
    else:
        await poll(counts.__next__, lambda count: 1 / (50 - count))
    assert isinstance((await asyncio.wait_for(raised.get(), 20))["exception"], ZeroDivisionError)


async def test_a_closed_poller_leaves_no_descriptor(poll):
    before = set(os.listdir("/proc/self/fd"))
    poller, _ = await poll(lambda: 1)
    poller.close()
    async with asyncio.timeout(20):
        while set(os.listdir("/proc/self/fd")) - before:
            await asyncio.sleep(0.01)
