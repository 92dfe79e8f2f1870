import pytest

from support.browser import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def opened(browser):
    """Opens a file. In the end, no page may have asked for anything else, or have raised an unexpected error."""
    contexts = []
    unwanted = []

    def open_file(path, before="", has_errors=False, **options):
        context = browser.new_context(**{"viewport": {"width": 1100, "height": 900}, "offline": True} | options)
        contexts.append(context)
        page = context.new_page()

        def note_request(request):
            if request.url != path.as_uri() and not request.url.startswith("data:"):
                unwanted.append(request.url)

        page.on("request", note_request)
        page.on("dialog", lambda dialog: (unwanted.append(dialog.message), dialog.dismiss()))
        if not has_errors:
            page.on("pageerror", unwanted.append)
            page.on("console", lambda message: unwanted.append(message.text) if message.type == "error" else None)
        page.add_init_script(before)
        page.goto(path.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("html.explore-done", state="attached")
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert unwanted == []
