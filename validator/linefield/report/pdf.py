"""The PDF of a report."""

import contextlib
import io
import threading

from linefield.errors import OutputError

PANGO_HELP = """The PDF needs the Pango library, which could not be loaded. To install it:
  Linux:    sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0   (Fedora: sudo dnf install pango)
  macOS:    brew install pango
  Windows:  in MSYS2, pacman -S mingw-w64-x86_64-pango, and set WEASYPRINT_DLL_DIRECTORIES=C:\\msys64\\mingw64\\bin"""


_RENDERING = threading.Lock()


def render_pdf(html: str) -> bytes:
    with _RENDERING:  # Pango's font maps are not for several threads at once.
        return _rendered(html)


def _rendered(html: str) -> bytes:
    try:
        # Without Pango the import prints advice to standard output before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError) as error:
        raise OutputError(PANGO_HELP) from error
    # Nothing in a report may make the renderer read a file or a URL.
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    try:
        return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())
    except (Exception, weasyprint.urls.FatalURLFetchingError) as error:
        raise OutputError(f"The PDF could not be rendered: {error}") from error
