"""Opens the given pages in one headless Chromium, and runs reader.js."""

import html
import re
import subprocess
import sys
from pathlib import Path

frames = "".join(
    f'<iframe name="{name}" width="1200" height="800" '
    f'srcdoc="{html.escape(Path(name).read_text("utf-8"))}"></iframe>'
    for name in sys.argv[1:])
script = Path(__file__).with_name("reader.js").read_text("utf-8")
host = Path("host.html").resolve()
host.write_text('<!DOCTYPE html><meta charset="utf-8"><pre id="log"></pre>'
                f"{frames}<script>{script}</script>", "utf-8")
dom = subprocess.run(
    ["chromium", "--headless", "--no-sandbox", "--disable-gpu",
     "--disable-background-networking", "--disable-component-update",
     "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=profile",
     "--dump-dom", host.as_uri()],
    check=True, capture_output=True, encoding="utf-8", timeout=120).stdout
log = re.search('<pre id="log">(.*?)</pre>', dom, re.DOTALL)
assert log, dom
print(html.unescape(log[1]))
