"""What a planner does on the app's page, in a tab of a Playwright browser."""

import base64

DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
    for (const type of ["dragover", "drop"])
        document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
}"""
STATIONS = """() => [...document.querySelectorAll(".stations .station")].map(
    (station) => [...station.querySelectorAll(".task b")].map((name) => name.textContent).join(""))"""


class Tab:
    """`troubles` has what the page must never do: log, fail, open an alert, or ask anyone but its server."""

    def __init__(self, context, address, troubles):
        self.page, self.troubles = context.new_page(), troubles
        page, self.origin = self.page, address.partition("/?")[0]
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url.startswith(f"{self.origin}/") or troubles.append(asked.url))
        page.goto(address)
        self.wait(".screen")

    def wait(self, selector, text=None):
        self.page.locator(selector, has_text=text).first.wait_for()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def drop(self, name, content):
        content = content.encode() if isinstance(content, str) else content
        self.page.evaluate(DROP, [name, base64.b64encode(content).decode()])
        self.wait(".bar h1", name)

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)

    def ask(self, action):
        self.choose("Time limit", "No limit")
        self.click(action)

    def point(self, selector, across=0.5, down=0.5):
        self.page.locator(selector).scroll_into_view_if_needed()
        box = self.page.locator(selector).bounding_box()
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)

    def carry(self, task, station, lane=0, first=False):
        """To the start or the end of the lane."""
        self.point(f".area [data-task='{task}']")
        self.page.mouse.down()
        self.point(f"[data-station='{station}'] .stack", 0.25 + lane / 2, 0.999 if first else 0.001)
        self.wait(".tip p")

    def drag(self, task, station, lane=0, first=False):
        self.carry(task, station, lane, first)
        with self.page.expect_response("**/call/edit"):
            self.page.mouse.up()
        self.wait(".saving", "Saved")

    def shows(self, *stations):
        """Each station's tasks, with their names joined."""
        while self.page.evaluate(STATIONS) != list(stations):
            self.page.evaluate("new Promise(requestAnimationFrame)")

    def fail_once(self, call):
        """The next such call is refused, and never reaches the server."""
        self.page.route(f"**/call/{call}", lambda route: route.fulfill(json={"error": "Not now."}), times=1)

    def hold_once(self, call):
        """Waits until the page makes such a call, and returns it unanswered."""
        held = []
        self.page.route(f"**/call/{call}", lambda route: held.append(route), times=1)
        while not held:
            self.page.evaluate("new Promise(requestAnimationFrame)")
        return held[0]

    def export(self, item, folder):
        self.click("Export")
        with self.page.expect_download() as download:
            self.page.get_by_role("menuitem", name=item).click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path
