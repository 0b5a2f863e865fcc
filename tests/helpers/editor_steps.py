"""What a planner does in the app's editors, on a Playwright page."""

PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const event = new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true });
    document.activeElement.dispatchEvent(event);
}"""
HEADINGS = "() => [...document.querySelectorAll('[role=columnheader]')].map((each) => each.textContent)"
ROWS = """() => [...document.querySelectorAll(".record")].slice(0, -1).map(
    (row) => [...row.querySelectorAll("[role=gridcell]")].map((cell) => cell.textContent))"""


class Editors:
    """Each step that changes the line returns once the page shows the outcome."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.locator(".saving", has_text="Saved").wait_for()

    def open(self, name):
        self.page.get_by_role("tab", name="Chart").wait_for()
        if self.page.get_by_role("tab", name=name).count():
            self.page.get_by_role("tab", name=name).click()
        else:
            self.page.get_by_role("button", name="More", exact=True).click()
            self.page.get_by_role("menuitem", name=name).click()
        drawn = {"Chart": ".summary", "Tasks": ".record", "Precedences": ".node"}.get(name, ".listing")
        self.page.locator(f"{drawn} >> visible=true").first.wait_for()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()
        self.settle()

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)
        self.settle()

    def type(self, text):
        """A tab and a line break stand for the keys Tab and Enter. No key waits for the one before to be saved."""
        for character in text:
            self.page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(character, character))
        self.settle()

    def paste(self, text):
        self.page.evaluate(PASTE, text)
        self.settle()

    # The task table

    def column(self, heading):
        """The texts of a column's cells, in a table that is short enough to be drawn whole."""
        place = self.page.evaluate(HEADINGS).index(heading)
        return [row[place] for row in self.page.evaluate(ROWS)]

    def cell(self, task, heading):
        """The task is found by its id, among the rows that are drawn. "" is the blank row."""
        row = self.page.locator(f".record:has(> :nth-child(2):text-is('{task}'))" if task else ".record >> nth=-1")
        return row.get_by_role("gridcell").nth(self.page.evaluate(HEADINGS).index(heading))

    def find(self, task):
        """Go to a task in the open tab, however far away it is."""
        self.page.get_by_label("Find a task").fill(task)
        self.page.keyboard.press("Enter")
        self.page.locator(".entry:focus, .network:focus, [data-task]:focus").wait_for()

    def enter(self, task, heading, text):
        self.cell(task, heading).click()
        self.type(f"{text}\n")

    # The precedence diagram

    def node(self, task):
        return self.page.locator(f".node:has(b:text-is('{task}'))")

    def draw_arc(self, before, after):
        self.page.locator(".diagram[aria-busy=false]").wait_for()
        self.node(before).hover()
        self.page.mouse.down()
        self.node(after).hover()
        self.page.mouse.up()
        self.settle()

    # The lists

    def listing(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def add_entry(self, title, *cells):
        for field, text in zip(self.listing(title).locator(".adding input").all(), cells, strict=False):
            field.fill(text)
        self.press("Enter")

    def change_entry(self, title, label, text, entry=0):
        self.page.get_by_label(f"{title}: {label}", exact=True).nth(entry).fill(text)
        self.press("Enter")
