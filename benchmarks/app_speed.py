"""The workbench in Chromium: the time from an edit of one case to its new values, and to its new diagrams.

Run `python benchmarks/app_speed.py [--quick]` with the `test` extra installed and chromium on PATH. It exits 1 on a
missed target. The times are the page's own, from the keystroke to the changed screen, so other work on the machine adds
to them.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

SHAFT = Path(__file__).resolve().parents[1] / "examples" / "shaft.toml"
TARGETS = {"values": 100, "diagrams": 1000}  # ms
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")

# Types a diameter. Gives the time until the answers are current, and until the sketch and all diagrams are decoded.
EDIT = """async (text) => {
  const current = (selector) => new Promise((resolve) => {
    const element = document.querySelector(selector);
    const watcher = new MutationObserver(() => {
      if (element.dataset.status === "current") resolve(watcher.disconnect());
    });
    watcher.observe(element, { attributes: true });
  });
  const input = document.querySelector('[data-key="part.diameter"] input');
  await new Promise((resolve) => setTimeout(resolve, 300)); // the last edit is painted, as before a user's next
  const start = performance.now();
  const values = current("#answers").then(() => (document.body.offsetHeight, performance.now() - start));
  const drawn = Promise.all([current(".sketch"), current("#panel-diagrams .live")]);
  input.value = text;
  input.dispatchEvent(new Event("input"));
  await drawn;
  await Promise.all([...document.querySelectorAll("#stage img")].map((image) => image.decode()));
  const life = document.querySelector('#results [data-value="life"]').textContent;
  return { values: await values, diagrams: performance.now() - start, life };
}"""


def timed_edits(address: str, edits: int) -> list[dict[str, float]]:
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET)]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
        page.goto(address.replace("/?", f"/case?file={SHAFT.name}&"))
        page.wait_for_selector("#panel-diagrams [data-status=current] img", timeout=120_000)
        found = [page.evaluate(EDIT, f"{30 + number / 10:.1f}") for number in range(edits)]
    assert len({one["life"] for one in found}) == edits, "every edit must give a new answer"
    return found


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(SHAFT, folder)
        command = [sys.executable, "-m", "fatiguekb", "app", folder, "--port", "0", "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                found = timed_edits(server.stdout.readline().strip(), 5 if "--quick" in sys.argv else 21)
            finally:
                server.terminate()
    missed = False
    for name, target in TARGETS.items():
        times = [one[name] for one in found]
        median = statistics.median(times)
        print(f"edit to new {name}: median {median:.0f} ms ({min(times):.0f} to {max(times):.0f}), target {target}")
        missed |= median > target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
