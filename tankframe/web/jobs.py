"""What has been worked out for an open study. Its report is made while the page goes on answering."""

import hashlib
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.report.run import Report, assessed, report
from tankframe.analyses.study import Study
from tankframe.inputs.cells.tables import MOST_BYTES
from tankframe.inputs.files import confined_to, is_file, read_bytes
from tankframe.inputs.study.pictures import picture_paths
from tankframe.kernel.errors import InputError, TankframeError


class _Cancelled(BaseException):
    """Like an interrupt it is no Exception, so that it passes through plugins without being blamed on them."""


class ReportJob:
    """Once it is `done`, it has a `result` or an `error`, unless it was cancelled."""

    def __init__(self, study: Study, folder: Path) -> None:
        self.progress = "assessing the tank"
        self.result: Report | None = None
        self.error = ""
        self.done, self.cancelled = threading.Event(), False
        threading.Thread(target=self._run, args=(study, folder), daemon=True).start()

    def cancel(self) -> None:
        self.cancelled = True

    def _note(self, doing: str) -> None:
        if self.cancelled:
            raise _Cancelled
        self.progress = doing or self.progress

    def _run(self, study: Study, folder: Path) -> None:
        try:
            with confined_to(folder):
                self.result = report(study, progress=self._note)
        except _Cancelled:
            pass
        except Exception as error:
            self.error = str(error) if isinstance(error, TankframeError) else f"A fault in tankframe: {error!r}"
        finally:
            self.done.set()


class Calculation:
    """The `study` that was loaded from this `data`. It holds only while the files that it read are the same."""

    def __init__(self, data: dict[str, Any], study: Study, folder: Path) -> None:
        self.data, self.study, self._folder = data, study, folder
        self.job: ReportJob | None = None
        self._digests = {each.path: each.sha256 for each in study.documents if each.path and each.sha256}
        self._digests |= {Path(each.file): each.sha256 for each in study.readings}
        self._pictures = self._picture_times()

    def is_of(self, data: dict[str, Any]) -> bool:
        is_same = data == self.data and self._picture_times() == self._pictures
        return is_same and all(digest_of(path) == digest for path, digest in self._digests.items())

    def _picture_times(self) -> dict[str, int]:
        """There may be too many to read them all for each page."""
        times = {}
        for _, name in picture_paths(self.study.resolved):
            with suppress(InputError):
                times[name] = Path(name).stat().st_mtime_ns if is_file(Path(name)) else 0
        return times

    @property
    def assessment(self) -> Assessment:
        """It is made once, and the report shares it."""
        return assessed(self.study)

    def start(self) -> ReportJob:
        self.stop()
        self.job = ReportJob(self.study, self._folder)
        return self.job

    def stop(self) -> None:
        if self.job:
            self.job.cancel()


def digest_of(path: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        return hashlib.sha256(read_bytes(path, MOST_BYTES)).hexdigest()
    except InputError:
        return ""
