"""Queues a client's calls, in order and up to a limit, while its rights are looked up."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from backlightd.bus import names
from backlightd.bus.authority import Authority
from backlightd.bus.callers import BusClient
from backlightd.bus.library import Message, MessageFlag
from backlightd.bus.names import BusError, Caller
from backlightd.tasks import spawn

# Limits on queued calls, in bytes as sent. A typical call is 200 bytes.
MAX_FOR_ONE_CLIENT = 128 * 1024
_MAX_IN_ALL = 1024 * 1024

# Called with the refusal, or with the caller if the call may go ahead.
Verdict = Callable[[Caller | BusError], None]


class _Waiting(NamedTuple):
    size: int
    action: str | None
    interactive: bool
    verdict: Verdict


class _Queue:
    def __init__(self) -> None:
        self.calls: deque[_Waiting] = deque()
        self.size = 0


class Gate:
    def __init__(self, authority: Authority) -> None:
        self.callers = authority.callers
        self._authority = authority
        self._queues: dict[str, _Queue] = {}
        self._size = 0

    def is_open(self, call: Message, action: str | None) -> bool:
        """Whether the call may run now. Even a read waits for the client's earlier calls."""
        sender = str(call.sender)
        if sender in self._queues:
            return False
        if action is None:
            return True
        client = self.callers.known.get(sender)
        return client is not None and self._authority.known_to_allow(client, action)

    def enqueue(self, call: Message, size: int, action: str | None, verdict: Verdict) -> None:
        sender = str(call.sender)
        queue = self._queues.get(sender) or _Queue()
        # Past the overall limit a small call still gets in, so a flood cannot lock others out.
        most = MAX_FOR_ONE_CLIENT if self._size < _MAX_IN_ALL else 1024
        if queue.size + size > most:
            verdict(BusError(names.LIMITS_EXCEEDED, "too many calls are waiting for authorisation"))
            return
        interactive = MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION in call.flags
        queue.calls.append(_Waiting(size, action, interactive, verdict))
        queue.size += size
        self._size += size
        if sender not in self._queues:
            self._queues[sender] = queue
            self.callers.identify(sender, partial(self._identified, sender))

    def _identified(self, sender: str, client: BusClient | BusError) -> None:
        queue = self._queues[sender]
        while queue.calls:
            if isinstance(client, BusError):
                self._answer_first(queue, client)
            elif self._authority.known_to_allow(client, queue.calls[0].action):
                self._answer_first(queue, client.caller)
            else:
                spawn(self._check_the_rest(queue, client))
                return
        del self._queues[sender]

    async def _check_the_rest(self, queue: _Queue, client: BusClient) -> None:
        try:
            while queue.calls:
                _, action, interactive, _ = queue.calls[0]
                self._answer_first(queue, await self._authority.check(client, action, interactive))
        finally:
            del self._queues[client.sender]

    def _answer_first(self, queue: _Queue, outcome: Caller | BusError) -> None:
        call = queue.calls.popleft()
        queue.size -= call.size
        self._size -= call.size
        call.verdict(outcome)
