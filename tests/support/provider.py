"""An OpenID provider on loopback that can be made to lie, stall or flood. The browser tests use a real one."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

CLIENT_ID, CLIENT_SECRET = "venue", "sample secret: 100%"


def new_key(kid):
    return ECKey.generate_key("P-256", {"kid": kid})


class SampleProvider:
    """`answers[path]` replaces an answer: JSON, or a function that is given the request's handler."""

    def __init__(self, tls=None):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.provider = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.issuer = f"{'https://localhost' if tls else 'http://127.0.0.1'}:{self._server.server_port}"
        self.key, self.answers, self.redeemed, self._grants = new_key("first"), {}, [], {}
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def settings(self, **more):
        client = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET, "redirect_uri": "https://venue.example.com/"}
        return {"issuer": self.issuer, **client, **more}

    def discovery(self, **more):
        paths = {"authorization_endpoint": "auth", "token_endpoint": "token", "jwks_uri": "keys"}
        return {"issuer": self.issuer, **{name: f"{self.issuer}/{path}" for name, path in paths.items()}, **more}

    def authorize(self, url, subject, sign=None, **claims):
        """What a browser would bring back from `url`. A claim of None is left out."""
        asked, now_s, code = dict(parse_qsl(urlsplit(url).query)), int(time.time()), secrets.token_hex()
        usual = {"iss": self.issuer, "sub": subject, "aud": asked["client_id"], "nonce": asked["nonce"]}
        claims = usual | {"iat": now_s, "exp": now_s + 600} | claims
        token = (sign or self.sign)({name: value for name, value in claims.items() if value is not None})
        self._grants[code] = asked["code_challenge"], token
        return {"state": asked["state"], "code": code}

    def sign(self, claims, key=None, algorithm="ES256"):
        key = key or self.key
        return jwt.encode({"alg": algorithm, "kid": key.kid}, claims, key, [algorithm])

    def answer(self, path, form, authorization):
        if path in self.answers:
            return 200, self.answers[path]
        if path != "/token":
            return 200, KeySet([self.key]).as_dict() if path == "/keys" else self.discovery()
        self.redeemed.append(form | {"authorization": authorization})
        challenge, token = self._grants.pop(form["code"], (None, None))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).decode().rstrip("=")
        return (
            (200, {"id_token": token, "access_token": "a"}) if proof == challenge else (400, {"error": "invalid_grant"})
        )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()))
        status, answer = self.server.provider.answer(self.path, form, self.headers.get("Authorization"))
        if callable(answer):
            answer(self)
        else:
            self.reply(json.dumps(answer).encode(), status)

    do_POST = do_GET

    def reply(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
