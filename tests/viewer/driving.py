"""Starts `fuzzyctl view`, and drives its page in the system's Chromium. Benchmarks use it too."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
PATIENCE = 180  # seconds; a wait may include compiling on a busy machine

_FLAGS = (
    "--headless",
    "--no-sandbox",  # which cannot be set up for root in a container
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


@contextmanager
def chromium():
    """With both paths given, Selenium neither downloads a driver nor sends statistics."""
    os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true")
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in _FLAGS:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@contextmanager
def view_command(*arguments, **options):
    """The running command, with the first line that it printed as `url`."""
    command = [sys.executable, "-m", "fuzzyctl", "view", *map(str, arguments)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    ) as process:
        try:
            process.url = process.stdout.readline().strip()
            yield process
        finally:
            process.kill()


class Page:
    def __init__(self, driver, url, width=1400, height=900, scheme="light"):
        self.driver = driver
        self.set_screen(width, height, scheme)
        driver.get("about:blank")
        driver.get_log("browser")  # what an earlier page left
        driver.get(url)

    def set_screen(self, width, height, scheme="light", scale=1):
        screen = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def until(self, condition):
        wait = WebDriverWait(self.driver, PATIENCE, 0.02, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def find(self, selector):
        return self.until(lambda: self.driver.find_element(By.CSS_SELECTOR, selector))

    def each(self, selector, property="textContent"):
        source = "return [...document.querySelectorAll(arguments[0])].map(n => n[arguments[1]])"
        return self.script(source, selector, property)

    def text(self, selector):
        return "\n".join(self.each(selector))

    def shows(self, selector, words):
        self.until(lambda: words in self.text(selector))

    def ready(self):
        self.find("main:not([aria-busy]) #surface-plots .area")
        return self

    def inputs(self):
        return [float(value) for value in self.each("#inputs [type=number]", "value")]

    def type(self, at, value):
        self.find(f"#value-{at}").send_keys(Keys.CONTROL, "a", Keys.NULL, str(value))

    def output(self, at=0, side=0):
        """With every digit, or None."""
        digits = self.each(f"#output-{at}-{side}", "title")
        return float(digits[0]) if any(digits) else None

    def faults(self):
        """Errors of scripts, and whatever the security policy blocked."""
        log = self.driver.get_log("browser")
        return [entry["message"] for entry in log if entry["level"] == "SEVERE"]
