"""The pages, in the order of the journey. Each module adds its own to one blueprint."""

from tankframe.web.routes import findings, home, readings, reports, study_forms, verdict, work_done
from tankframe.web.routes.shared import pages

__all__ = ["findings", "home", "pages", "readings", "reports", "study_forms", "verdict", "work_done"]
