"""Standard output holds results only. Progress and warnings go to standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import linefield
from linefield.errors import InputError, OutputError
from linefield.findings import Doubt, Finding
from linefield.progress import Progress

if TYPE_CHECKING:
    from linefield.api.display import Reportable

_QUIET_SECONDS = 3.0
Output = tuple[str | None, Callable[[], str | bytes]]
"""Where an option sends it (None if nowhere, - for standard output), and what makes it."""


def tell(text: str) -> None:
    print("".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text), file=sys.stderr)


def warn(messages: Iterable[str], label: str = "warning") -> None:
    for message in messages:
        tell(f"{label}: {message}")


def tell_findings(findings: Iterable[Finding]) -> None:
    from linefield.wording import sentence

    for finding in findings:
        tell(f"{'doubt' if isinstance(finding, Doubt) else 'note'}: {sentence(finding)}")


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal. In a log, a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(title, total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    shown = time.monotonic()

    def log(share: float) -> None:
        nonlocal shown
        if time.monotonic() - shown > _QUIET_SECONDS:
            shown = time.monotonic()
            tell(f"{title}: {share:.0%}")

    yield log


@contextmanager
def finishing(failed: bool) -> Iterator[None]:
    """Around writing the outputs. A failed verdict exits 1 even if an output fails too, so that CI cannot miss it."""
    try:
        yield
    except OutputError as error:
        if not failed:
            raise
        tell(f"error: {error}")
    if failed:
        sys.exit(1)


def deliver_report(result: "Reportable", output: Path, failed: bool) -> None:
    with finishing(failed):
        tell(f"Writing the report to {output}")
        print(f"\nWrote {linefield.write_report(result, output)}, report.pdf and results.json.")


def check_targets(*targets: str | None) -> None:
    used = [target for target in targets if target is not None]
    if len(set(used)) < len(used):
        raise InputError(f"two outputs cannot both go to {max(used, key=used.count)}")


def deliver(outputs: Iterable[Output], inputs: Iterable[Path]) -> None:
    from linefield.report.saving import protect_inputs, write_all

    contents = {target: make() for target, make in outputs if target is not None}
    files = {Path(target): content for target, content in contents.items() if target != "-"}
    protect_inputs(files, inputs)
    if "-" in contents:
        _to_standard_output(contents["-"])
    write_all(files)


def _to_standard_output(content: str | bytes) -> None:
    """As UTF-8, whatever the terminal's code page."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(content.encode(errors="replace") if isinstance(content, str) else content)
    else:
        sys.stdout.write(content if isinstance(content, str) else content.decode())
    sys.stdout.flush()
