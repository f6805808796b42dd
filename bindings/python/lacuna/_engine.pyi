from pathlib import Path
from typing import Any, TypedDict

Column = tuple[str, str, Any]  # the name, the type, and a list of texts or the bytes of doubles

class Outcome(TypedDict):
    status: int
    error: str
    findings: str
    text: str
    json: str
    html: str
    warnings: list[str]
    notes: list[str]
    tables: dict[str, list[Column]]

class Request:
    verb: str
    spec_file: Path
    spec_text: str
    out: Path
    save_replications: bool
    is_live: bool
    keys: str
    data: Path
    threads: int
    plugin_path: list[Path]
    diagnostics: bool
    resume: bool
    timing: bool
    def add_numbers(self, name: str, numbers: object, levels: list[str]) -> None: ...
    def add_texts(self, name: str, texts: list[str]) -> None: ...

class Job:
    def __init__(self, request: Request) -> None: ...
    def wait(self) -> bool: ...
    def stop(self) -> str: ...
    def draw_progress(self) -> str: ...
    def take_outcome(self) -> Outcome: ...

def version() -> str: ...
