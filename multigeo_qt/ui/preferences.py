"""What is remembered between runs, outside any job."""

from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

from ..job.folder import is_job

MOST_RECENT = 8


class Preferences:
    def __init__(self, file: Path | None = None) -> None:
        self.log = (
            file.parent if file else platformdirs.user_log_path("multigeo-qt", appauthor=False)
        ) / "multigeo.log"
        file = file or platformdirs.user_config_path("multigeo-qt", appauthor=False) / "preferences.ini"
        self.settings = QSettings(str(file), QSettings.Format.IniFormat)

    @property
    def jobs_folder(self) -> Path:
        return Path(str(self.settings.value("jobs_folder", platformdirs.user_documents_path() / "Multigeo" / "JOBS")))

    @jobs_folder.setter
    def jobs_folder(self, folder: Path) -> None:
        self.settings.setValue("jobs_folder", str(folder))

    @property
    def data_folder(self) -> Path:
        """Where the user last took a file from."""
        return Path(str(self.settings.value("data_folder", Path.home())))

    @data_folder.setter
    def data_folder(self, folder: Path) -> None:
        self.settings.setValue("data_folder", str(folder))

    @property
    def recent_jobs(self) -> list[Path]:
        lines = str(self.settings.value("recent_jobs", "")).splitlines()
        return [Path(line) for line in lines if is_job(Path(line))]

    def remember_job(self, folder: Path) -> None:
        recent = list(dict.fromkeys([folder, *self.recent_jobs]))[:MOST_RECENT]
        self.settings.setValue("recent_jobs", "\n".join(map(str, recent)))
