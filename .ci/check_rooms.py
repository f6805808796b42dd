"""Holds every include to cmake/rooms.txt. Prints each wrong one in this checkout, or in the folder given."""
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)
SDK = Path("core/include")
ENGINE_API = Path("engine/include")
INCLUDE_PATH = (Path(), SDK, ENGINE_API, Path("engine/result/include"), Path("bindings/common"))
API_USERS = ("engine/", "cli", "bindings")
PLATFORM = Path("engine/platform")
# The rooms of the engine that stand above core, which it and the plugins' loader may therefore use.
FOUNDATIONS = (PLATFORM, Path("engine/linalg"))
# A header that ends in .h is the system's unless it is a listed library's. C++ itself has a few ways to the system too.
LIBRARY_HEADERS = r"fmt/|Random123/|uchardet/|yaml-cpp/|pybind11/|(?:mpi|utf8proc|zip)\.h"
SYSTEM_USE = re.compile(rf'^\s*#\s*include\s*["<](?!{LIBRARY_HEADERS})([^">]+\.h|csignal|boost/dll[^">]*)[">]'
                        r"|\b(getenv|std::system)\(", re.MULTILINE)


class Rooms:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.allowed: dict[str, set[str]] = {}
        self.barred: dict[str, set[str]] = {}
        for line in (root / "cmake/rooms.txt").read_text().splitlines():
            if not line.strip() or line.startswith("#"):
                continue
            room, names = line.split(":")
            if later := {name.lstrip("!") for name in names.split()} - self.allowed.keys():
                sys.exit(f"cmake/rooms.txt: {room} names {', '.join(sorted(later))}, which is not above it")
            self.allowed[room] = {room, *(name for name in names.split() if not name.startswith("!"))}
            self.barred[room] = {name[1:] for name in names.split() if name.startswith("!")}

    def room_of(self, file: Path) -> str | None:
        return next((room for room in self.allowed if file.is_relative_to(room)), None)

    def sources(self) -> Iterator[Path]:
        """Not through links, by which the packages hold the engine's sources."""
        for top in sorted({room.split("/")[0] for room in self.allowed}):
            for folder, _, names in os.walk(self.root / top):
                files = [Path(folder, name).relative_to(self.root) for name in sorted(names)]
                yield from (file for file in files if file.suffix in (".cpp", ".hpp"))

    @cache
    def includes(self, file: Path) -> list[Path]:
        """The project's own headers that a file names."""
        found = []
        for name in INCLUDE.findall((self.root / file).read_text(encoding="utf-8")):
            places = [Path(os.path.normpath(folder / name)) for folder in (file.parent, *INCLUDE_PATH)]
            found += [place for place in places if (self.root / place).is_file()][:1]
        return found

    def may_include(self, file: Path, header: Path) -> bool:
        room = self.room_of(file)
        if header.is_relative_to(SDK):
            return True
        if file.is_relative_to(SDK):
            return False
        if file.is_relative_to(ENGINE_API):
            return "include" in header.parts
        if room is None:
            return False
        if header.is_relative_to(ENGINE_API):
            return room.startswith(API_USERS)
        is_private = header.is_relative_to("engine") and not any(map(header.is_relative_to, FOUNDATIONS))
        is_in_reach = room.startswith("engine/") or not is_private
        return self.room_of(header) in self.allowed[room] and (is_in_reach or "include" in header.parts)

    def ways_to_barred_rooms(self, file: Path) -> Iterator[list[Path]]:
        barred = self.barred.get(self.room_of(file) or "", set())
        ways, seen = [[file]], {file}
        while barred and ways:
            way = ways.pop()
            for header in set(self.includes(way[-1])) - seen:
                seen.add(header)
                if self.room_of(header) in barred:
                    yield [*way, header]
                elif self.room_of(header) != self.room_of(file):  # the room's own headers are checked in their turn
                    ways.append([*way, header])

    def faults(self) -> Iterator[str]:
        for file in self.sources():
            if self.room_of(file) is None and not file.is_relative_to(ENGINE_API):
                yield f"{file} is in no room of cmake/rooms.txt"
            if not file.is_relative_to(PLATFORM):
                for use in SYSTEM_USE.finditer((self.root / file).read_text(encoding="utf-8")):
                    yield f"{file} may not use {use[1] or use[2]}: only {PLATFORM} calls the system"
            for header in self.includes(file):
                if not self.may_include(file, header):
                    yield f"{file} may not include {header}"
            for way in self.ways_to_barred_rooms(file):
                if len(way) > 2:
                    yield f"{file} may not reach {way[-1]}, as it does through {', '.join(map(str, way[1:-1]))}"


if __name__ == "__main__":
    checkout = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    sys.exit("\n".join(Rooms(checkout).faults()) or None)
