"""Workers on other machines, through dask.distributed."""

from __future__ import annotations

import hashlib
import pickle
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from oloid.errors import InputError, OloidError, OloidWarning, SetupError
from oloid.version import __version__

if TYPE_CHECKING:
    from oloid.studies.trial import Batch, Trial

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 5
_INSTALL = 'in a clone of Oloid, run: pip install ".[cluster]"'
_own = threading.local()  # on a worker: the study that this thread last worked on


class Cluster:
    batch_seconds = 0.25

    def __init__(self, trial: Trial, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._has_warned = False
        try:
            # A task rather than scattered data: the scheduler makes it again if its worker is lost.
            packed = pickle.dumps(trial)
            self._key = hashlib.sha256(packed).hexdigest()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._trial = self._client.submit(bytes, packed, pure=False)
            self._count_workers()
        except BaseException:
            self.close()
            raise

    def submit(self, designs: list[list[float]]) -> Callable[[], Batch]:
        # As bytes, because dask would search a list for tasks.
        arguments = __version__, self._key, self._trial, pickle.dumps(designs)
        try:
            return partial(self._wait, self._client.submit(_run, *arguments, pure=False))
        except Exception as error:  # dask has no one class for a lost scheduler
            raise self._lost(error) from None

    def close(self) -> None:
        with suppress(OSError, RuntimeError):
            self._client.close(timeout=_PATIENCE_SECONDS)

    def _wait(self, future: Any) -> Batch:
        from distributed import KilledWorker

        try:
            while True:
                with suppress(TimeoutError):
                    batch = future.result(timeout=_PATIENCE_SECONDS)
                    break
                self._count_workers()
            self._batches_since_count += 1
            if self._batches_since_count > 8 * self.count:  # workers may have joined
                self._count_workers()
        except KilledWorker:
            raise OloidError(
                "several workers died on the same designs", fix="look at the workers' logs, and their memory"
            ) from None
        except (CancelledError, OSError) as error:
            raise self._lost(error) from None
        except ImportError as error:
            raise SetupError(
                f"a worker cannot run the study: {error}", fix=f"on its machine, {_INSTALL}"
            ) from None
        return batch

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise CancelledError
        threads = sum(self._client.nthreads().values())
        self.count, self._batches_since_count = max(threads, 1), 0
        if not threads and not self._has_warned:
            self._has_warned = True
            message = f"the scheduler has no workers; waiting for `dask worker {self._address}`"
            warnings.warn(message, OloidWarning, stacklevel=2)

    def _lost(self, error: BaseException) -> OloidError:
        return OloidError(
            f"the scheduler at {self._address} was lost or dropped the study ({type(error).__name__})",
            fix="see that it runs and has Oloid installed; --resume keeps the rows that are saved",
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise SetupError("a scheduler needs dask.distributed", fix=_INSTALL) from None
    fix = "start one with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786"
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"{address!r} is not a scheduler's address", fix=fix)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(f"no scheduler answers at {address}", fix=fix) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot use the scheduler's address {address}: {error}", fix=fix) from None


def _run(version: str, key: str, trial: bytes, designs: bytes) -> Batch:
    if version != __version__:
        raise SetupError(
            f"a worker has Oloid {__version__}, but the study was started with {version}",
            fix="install the same version everywhere",
        )
    if getattr(_own, "key", None) != key:
        _own.trial, _own.key = pickle.loads(trial), key
    return _own.trial.run(pickle.loads(designs))
