"""Making a study's report, with its plan, while the page goes on answering."""

import threading
from pathlib import Path

from tankframe.analyses.report.run import Report, report
from tankframe.analyses.study import Study
from tankframe.inputs.files import confined_to
from tankframe.kernel.errors import TankframeError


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
