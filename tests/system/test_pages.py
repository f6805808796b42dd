"""The pages in a real browser, at phone and desktop width."""
import html
import json
import os
import re
import shutil

from common import LACUNA, ROOT, FolderTest, run

# A frame can be narrower than a headless window.
HARNESS = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>{frames}<script>
onload = () => found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => ({{
  overflow: frame.contentDocument.documentElement.scrollWidth - frame.contentDocument.documentElement.clientWidth,
  figures: [...frame.contentDocument.querySelectorAll("figure svg")].filter(s => s.clientWidth > 200).length,
  active: frame.contentDocument.querySelectorAll("script, img, link, iframe, [href], [src]").length,
  text: frame.contentDocument.body.innerText}})));
</script>"""
LABELS = ["<img src=x onerror=alert(1)>", "Пшеница озимая мягкая Безостая" * 2, "超長い品種名" * 8]


class Pages(FolderTest):
    def measure(self, page):
        source = html.escape(page.read_text(encoding="utf-8"))
        frames = "".join(f'<iframe width="{width}" height="800" srcdoc="{source}"></iframe>' for width in (360, 1200))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={page.parent / 'profile'}",
                 *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        harness = self.write("harness.html", HARNESS.format(frames=frames))
        dom = run(shutil.which("chromium"), *flags, "--dump-dom", harness.as_uri())
        views = json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom, re.DOTALL)[1]))
        self.assertEqual(len(views), 2)
        for view in views:
            self.assertEqual(view["overflow"], 0)
            self.assertEqual(view["active"], 0)
            self.assertGreaterEqual(view["figures"], 2)
        return views[0]["text"]

    def test_long_and_hostile_labels_fit_and_stay_text(self):
        rows = [f"{LABELS[i % 3]},{i // 3},{'' if i == 4 else i * i % 13}\n" for i in range(18)]
        data = self.write("data.csv", "variety,location,yield_1932\n" + "".join(rows))
        run(LACUNA, "run", ROOT / "examples/choose-distribution.yaml", "--data", data, "--out", self.folder / "run")
        text = self.measure(self.folder / "run/report.html")
        for label in LABELS:
            self.assertIn(label, text)

    def test_a_study_fits(self):
        run(LACUNA, "simulate", ROOT / "examples/studies/outliers.yaml", "--out", self.folder / "study")
        self.assertIn("Power", self.measure(self.folder / "study/report.html"))
