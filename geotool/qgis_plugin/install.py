"""Put the plugin in a QGIS profile and turn it on, or write it as a ZIP file."""

import io
import json
import os
import re
import secrets
import shutil
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geotool.base.errors import InputError, OutputError
from geotool.base.messages import option
from geotool.base.version import __version__
from geotool.qgis_plugin.catalogue import catalogue

PLUGIN = "geotool_qgis"
_SOURCE = Path(__file__).parent / PLUGIN
_SECTION = "[PythonPlugins]"
_LINE = re.compile(r"([^\r\n]*)(\r\n|\r|\n|\Z)")
_BLANKS = " \t"
_BYTE_ORDER_MARK = "\xef\xbb\xbf"
_MAJOR_VERSIONS = (3, 4)
_METADATA = f"""[general]
name=geotool
description=ITU-R spectrum-sharing studies between ground transmitters and satellites
about=Adds geotool's studies to the Processing toolbox. It calls a geotool that is installed outside QGIS.
version={__version__}
author=The geotool project
email=
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
hasProcessingProvider=yes
category=Analysis
"""


def plugin_files() -> dict[str, bytes]:
    files = {path.name: path.read_bytes() for path in sorted(_SOURCE.iterdir()) if path.is_file()}
    files["metadata.txt"] = _METADATA.encode()
    files["commands.json"] = json.dumps(catalogue(sys.executable), indent=1).encode()
    return files


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    """On Windows, tempfile would try an unwritable folder for ever, and close its files to other users."""
    scratch = path.with_name(f".{secrets.token_hex(6)}")
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _replace_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a full disk or a crash leaves the file as it was."""
    path = path.resolve()  # a link stays a link
    try:
        if path.exists():
            path.open("r+b").close()  # renaming would replace even a file that is read-only
        with _scratch_beside(path) as scratch:
            staged = scratch / path.name
            with staged.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, staged)
            staged.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror}), and is left as it was. Mend that, and run this again."
        ) from None


def write_zip(path: Path) -> None:
    """An earlier ZIP of the plugin is replaced, and no other file."""
    if path.suffix.lower() != ".zip":
        raise InputError(f"{option('zip')} writes a ZIP file, not {path.name}. Give a name that ends in .zip.")
    if path.exists() and not _holds_only_the_plugin(path):
        raise OutputError(f"{path} exists already, and is not this plugin. Give {option('zip')} another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in plugin_files().items():
            archive.writestr(f"{PLUGIN}/{name}", content)
    _replace_whole(path, packed.getvalue())


def _holds_only_the_plugin(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return all(name.startswith(f"{PLUGIN}/") for name in archive.namelist())


def _data_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")


def _unescaped(value: str) -> str:
    """Return a text that Qt stored. It may stand in quotes, and a letter outside ASCII is a unit of UTF-16 in hex."""
    units = re.sub(
        r'\\x([0-9a-fA-F]{1,4})|\\(.)|"', lambda found: chr(int(found[1], 16)) if found[1] else found[2] or "", value
    )
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _default_profile(profiles: Path) -> Path:
    listing = profiles / "profiles.ini"
    text = listing.read_text("utf-8", "replace") if listing.is_file() else ""
    named = re.search(r"(?m)^defaultProfile *= *(.+?)\s*$", text)
    name = _unescaped(named[1]) if named else "default"
    return profiles / (name if (profiles / name).is_dir() else "default")


def usual_profiles() -> list[Path]:
    """The default profile of each major version of QGIS that has been started here, or else that of QGIS 3."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [_default_profile(Path(custom) / "profiles")]
    folders = [_data_folder() / "QGIS" / f"QGIS{major}" / "profiles" for major in _MAJOR_VERSIONS]
    return [_default_profile(each) for each in [each for each in folders if each.is_dir()] or folders[:1]]


def turned_on(settings: str) -> str:
    """The text of QGIS's settings with the plugin on. Qt's format is not quite INI, so only that line is touched."""
    wanted = f"{PLUGIN}=true"
    section = ""
    heading = None
    own = []
    for line in _LINE.finditer(settings):
        text = line[1].removeprefix(_BYTE_ORDER_MARK).strip(_BLANKS)
        if text.startswith("["):
            section = text.partition("]")[0] + "]"
            heading = line if section == _SECTION else heading
        elif section == _SECTION and text.partition("=")[0].rstrip(_BLANKS) == PLUGIN:
            own.append(line)

    if own:
        for line in reversed(own):
            settings = settings[: line.start(1)] + wanted + settings[line.end(1) :]
        return settings
    newline = "\r\n" if "\r\n" in settings else "\n"
    if heading:
        return settings[: heading.end(1)] + (heading[2] or newline) + wanted + settings[heading.end(1) :]
    gap = newline if settings and not settings.endswith(("\r", "\n")) else ""
    return f"{settings}{gap}{_SECTION}{newline}{wanted}{newline}"


def _settings_files(profile: Path) -> list[Path]:
    present = sorted(profile.glob("*/QGIS[0-9].ini"))
    major = 4 if "QGIS4" in profile.parts else 3
    organisation = "qgis.org" if sys.platform == "darwin" else "QGIS"
    return present or [profile / organisation / f"QGIS{major}.ini"]


def install(profile: Path) -> bool:
    """Whether it replaced an earlier copy."""
    if profile.is_file() or (profile / "profiles.ini").exists() or (profile / "profiles").is_dir():
        raise InputError(
            f"{profile} is not a profile. In QGIS, Settings > User Profiles > Open Active Profile Folder shows it."
        )
    target = profile / "python" / "plugins" / PLUGIN
    target.parent.mkdir(parents=True, exist_ok=True)
    upgraded = target.exists()
    with _scratch_beside(target) as scratch:
        staged = scratch / "new"
        staged.mkdir()
        for name, content in plugin_files().items():
            (staged / name).write_bytes(content)
        if upgraded:
            shutil.move(target, scratch / "old")
        staged.rename(target)

    for file in _settings_files(profile):
        file.parent.mkdir(exist_ok=True)
        # Latin-1 gives every byte back as it was.
        before = file.read_bytes().decode("latin-1") if file.exists() else ""
        if (after := turned_on(before)) != before:
            _replace_whole(file, after.encode("latin-1"))
    return upgraded
