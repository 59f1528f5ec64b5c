"""The explorer in a real browser: `workbench lab`, Chromium, and a hand on the slider."""

import os

import needs
from lab_server import PATIENCE, running_lab
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--window-size=1400,2000",
]

# The pixels of the first heat maps as the browser decoded them, or null while there are none.
PIXELS = """
const image = document.querySelector("img.widget-image");
if (!image || !image.complete || !image.naturalWidth) return null;
const canvas = document.createElement("canvas");
[canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
canvas.getContext("2d").drawImage(image, 0, 0);
return canvas.toDataURL();
"""
# Jupyter Server's REST API, which changes less than the page's wording.
CONNECTED = """
return fetch(arguments[0]).then(reply => reply.json())
    .then(sessions => sessions.some(session => session.kernel?.connections > 0));
"""


def chromium(profile, binary, driver):
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if as_root else [])]:
        options.add_argument(flag)
    browser = webdriver.Chrome(options, webdriver.ChromeService(driver))
    browser.set_script_timeout(PATIENCE)
    return browser


def until(browser, condition, what):
    wait = WebDriverWait(browser, PATIENCE, ignored_exceptions=[StaleElementReferenceException])
    return wait.until(lambda _: condition(), f"gave up waiting for {what}")


def element(browser, path):
    return until(browser, lambda: browser.find_element(By.XPATH, path), path)


def run_notebook(browser, server, name):
    """Open a notebook, and choose Run All Cells once the server says that the page has a kernel."""
    browser.get(f"{server['url']}lab/tree/{name}.ipynb?token={server['token']}")
    sessions = f"{server['url']}api/sessions?token={server['token']}"
    until(browser, lambda: browser.execute_script(CONNECTED, sessions), "a kernel")
    until(browser, lambda: not browser.find_elements(By.ID, "jupyterlab-splash"), "the page")
    element(browser, "//*[@class='lm-MenuBar-itemLabel'][.='Run']").click()
    element(browser, "//li[@data-command='runmenu:run-all']").click()


def test_moving_epsilon_changes_the_figure(tmp_path, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "localhost,127.0.0.1,::1")
    tools = needs.program("chromium", "chromium-browser"), needs.program("chromedriver")
    with running_lab(tmp_path) as server, chromium(tmp_path / "profile", *tools) as browser:

        def pixels():
            errors = browser.find_elements(By.CSS_SELECTOR, "[data-mime-type$='jupyter.error']")
            assert not errors, errors[0].text
            return browser.execute_script(PIXELS)

        run_notebook(browser, server, "explorer")
        before = until(browser, pixels, "the first figure")
        element(browser, "//b[.='Not private.']")
        element(browser, "//p[contains(., 'spent ε = 2 ')]")

        handle = element(browser, "//label[.='ε']/..//*[contains(@class, 'noUi-handle')]")
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", handle)
        ActionChains(browser).click(handle).send_keys(Keys.ARROW_RIGHT).perform()

        element(browser, "//p[contains(., 'spent ε = 4 ')]")
        assert until(browser, lambda: pixels() not in (None, before), "another figure")
