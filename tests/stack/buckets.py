"""moto's S3 server in a thread of the test, behind a gate that can break it."""

import logging
import os
import secrets
import threading
from contextlib import contextmanager

import requests
from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug import Request, Response
from werkzeug.serving import make_server

VERSIONED = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>"


def refusal(status, code):
    return Response(f"<Error><Code>{code}</Code></Error>", status, content_type="application/xml")


class S3:
    def __init__(self, host):
        # Given each request; a response that it returns is sent in place of the server's.
        self.gate = lambda request: None
        self.backend = create_backend_app("s3")
        self.server = make_server(host, 0, self.application, threaded=True)
        self.endpoint = f"http://{host}:{self.server.server_port}"

    @classmethod
    @contextmanager
    def running(cls, host="127.0.0.1"):
        logging.getLogger("werkzeug").setLevel(logging.WARNING)
        s3 = cls(host)
        threading.Thread(target=s3.server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield s3
        finally:
            s3.server.shutdown()

    def application(self, environ, start_response):
        request = Request(environ)
        if response := self.gate(request):
            request.get_data()
            return response(environ, start_response)
        return self.backend(environ, start_response)

    def new_bucket(self, versioned=False):
        """The environment of a site that keeps its files in a new bucket, and cannot reach a real one."""
        name = f"uploads-{secrets.token_hex(4)}"
        requests.put(f"{self.endpoint}/{name}", timeout=60).raise_for_status()
        if versioned:
            xml = {"Content-Type": "application/xml"}
            url = f"{self.endpoint}/{name}?versioning"
            requests.put(url, VERSIONED, headers=xml, timeout=60).raise_for_status()
        return {
            "BREATHBOARD_S3_BUCKET": name,
            "BREATHBOARD_S3_ENDPOINT": self.endpoint,
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "testing",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }
