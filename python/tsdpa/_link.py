"""Carries the solver's messages over an mpi4py communicator."""

import pickle
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from ._errors import Error, InputError

T = TypeVar("T")

# MPI counts in 32 bits, so a message travels in pieces. The first one that is shorter ends it.
PIECE_BYTES = 256 << 20


class Link:
    """One rank's end of a private copy of a communicator. Making one is collective."""

    def __init__(self, comm: Any) -> None:
        mpi: Any = sys.modules.get("mpi4py.MPI")
        if mpi is None or not isinstance(comm, mpi.Intracomm):
            raise TypeError(f"comm= must be an mpi4py intracommunicator, not {comm!r}")
        self._mpi, self._comm = mpi, comm.Dup()
        self.rank: int = self._comm.Get_rank()
        self.size: int = self._comm.Get_size()
        # A request of mpi4py keeps its bytes alive until it is complete.
        self._awaited: list[Any] = []
        self._posted: list[Any] = []

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self._comm.Free()

    def start(self, to: int, message: bytes, is_awaited: bool) -> None:
        """Begins to send. `finish_awaited` waits for the messages that are marked so."""
        whole = memoryview(message)
        for first in range(0, len(whole) + 1, PIECE_BYTES):
            request = self._comm.Isend([whole[first : first + PIECE_BYTES], self._mpi.BYTE], to)
            (self._awaited if is_awaited else self._posted).append(request)

    def finish_awaited(self) -> None:
        self._mpi.Request.Waitall(self._awaited)
        self._awaited.clear()

    def receive(self, sender: int) -> bytearray:
        """Waits for the next message from `sender`."""
        self._posted = [request for request in self._posted if not request.Test()]
        message = piece = self._piece(sender)
        while len(piece) == PIECE_BYTES:
            piece = self._piece(sender)
            message += piece
        return message

    def has_arrived(self, sender: int) -> bool:
        return bool(self._comm.Iprobe(sender))

    def _piece(self, sender: int) -> bytearray:
        status = self._mpi.Status()
        probed = self._comm.Mprobe(sender, status=status)
        piece = bytearray(status.Get_count(self._mpi.BYTE))
        probed.Recv([piece, self._mpi.BYTE])
        return piece

    def settle(self) -> None:
        """Waits until all ranks' sends are over, and drops what nobody asked for. Collective."""
        while not self._mpi.Request.Testall(self._posted):
            self._drop_unwanted()
        barrier = self._comm.Ibarrier()
        while not barrier.Test():
            self._drop_unwanted()

    def _drop_unwanted(self) -> None:
        while self._comm.Iprobe():
            self._piece(self._mpi.ANY_SOURCE)

    def share(self, item: object) -> list[Any]:
        """Every rank's `item`. Collective."""
        return list(self._comm.allgather(item))

    def together(self, step: Callable[[], T]) -> T:
        """What `step` gives on this rank. If it raises on any, all raise. Collective."""
        try:
            result = step()
        except BaseException as error:
            self.settle()
            is_ours = isinstance(error, Error | MemoryError)
            foreign = InputError(f"rank {self.rank} cannot use its arguments: {error!r}")
            errors = self.share(error if is_ours else foreign)
            if not is_ours:
                raise
        else:
            self.settle()
            if not any(errors := self.share(None)):
                return result
        raise min(filter(None, errors), key=lambda it: str(it) == "another rank failed")

    def of_root(self, step: Callable[[], T]) -> T:
        """What `step` gives on rank 0, which alone runs it. If it raises, all do. Collective."""
        made: list[T] = []

        def pack() -> list[Any]:
            if self.rank > 0:
                return []
            made.append(step())
            arrays: list[pickle.PickleBuffer] = []
            rest = pickle.dumps(made[0], 5, buffer_callback=arrays.append)
            return [memoryview(rest), *(it.raw() for it in arrays)]

        parts = self.together(pack)
        lengths = self._comm.bcast([len(it) for it in parts])
        parts = self.together(lambda: parts or [memoryview(bytearray(it)) for it in lengths])
        for part in parts:
            for first in range(0, len(part), PIECE_BYTES):
                self._comm.Bcast([part[first : first + PIECE_BYTES], self._mpi.BYTE])
        return self.together(lambda: made[0] if made else pickle.loads(parts[0], buffers=parts[1:]))

    def abort(self, cause: str) -> None:
        """Ends the job, whose other ranks would wait for this one for ever."""
        print(f"tsdpa: rank {self.rank}: {cause}", file=sys.stderr, flush=True)
        self._comm.Abort(1)
