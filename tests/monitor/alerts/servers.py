"""A mail server and a webhook on the loopback address, which keep what they are sent."""

import json
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

from aiosmtpd.controller import Controller


@contextmanager
def webhook():
    hook = SimpleNamespace(received=[], status=200)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if hook.status == 200:
                hook.received.append(f"{body['title']}\n{body['message']}")
            self.send_response(hook.status)
            self.send_header("Location", "/sign-in")
            self.end_headers()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.url = f"json://127.0.0.1:{server.server_port}/secret-token"
        Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield hook
        server.shutdown()


@contextmanager
def mail_server():
    mail = SimpleNamespace(received=[], reply="250 OK", unknown=set(), envelopes=[])

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address in mail.unknown:
                return "550 No such mailbox"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            if mail.reply.startswith("250"):
                mail.envelopes.append(envelope.rcpt_tos)
                mail.received.append(message_from_bytes(envelope.content, policy=policy.default))
            return mail.reply

    with socket.create_server(("127.0.0.1", 0)) as probe:
        mail.port = probe.getsockname()[1]
    controller = Controller(Handler(), "127.0.0.1", mail.port, ready_timeout=60, server_hostname="localhost")
    controller.start()
    yield mail
    controller.stop()
