"""Says which of its routes served a request."""

import sys

from flask import Flask

app = Flask(__name__)
app.add_url_rule("/files/secret", "secret", lambda: "SECRET")
app.add_url_rule("/files/secret/<path:rest>", "under", lambda rest: "SECRET")
app.add_url_rule("/<path:rest>", "open", lambda rest: "open")
app.run(host="127.0.0.1", port=int(sys.argv[1]))
