import hashlib
import json
import os
import secrets
import traceback
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime, timezone
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import redis
import requests

if os.environ["DATABASE_URL"].startswith("mysql"):
    from with_pymysql import PAUSE, Duplicate, Error, transaction
else:
    from with_psycopg2 import PAUSE, Duplicate, Error, transaction

BUG = os.environ.get("BUG")
PRICE = 250

cache = redis.Redis.from_url(os.environ["REDIS_URL"], decode_responses=True)
workers = ThreadPoolExecutor(4)


def query(text, *values):
    """Runs one statement, and returns its first row."""
    with transaction() as cursor:
        cursor.execute(text, values)
        return cursor.fetchone() if cursor.description else None


def hashed(password, salt):
    return f"pbkdf2${salt}${hashlib.pbkdf2_hmac('sha256', password.encode(), salt.encode(), 1000).hex()}"


def profile(user_id):
    columns = "id, email, name, created_at" + (", password_hash" if BUG == "changed-columns" else "")
    user = query(f"SELECT {columns} FROM users WHERE id = %s", user_id)
    return {key: user[key] for key in ("id", "email", "name", "created_at")}


def sign_up(body):
    user_id = str(uuid.uuid4())
    password_hash = hashed(body["password"], secrets.token_hex(12))
    try:
        with transaction() as cursor:
            if BUG != "dropped-insert":
                cursor.execute("INSERT INTO events (kind, subject) VALUES (%s, %s)", ("signup", user_id))
            cursor.execute(
                "INSERT INTO users (id, email, name, password_hash, created_at) VALUES (%s, %s, %s, %s, %s)",
                (user_id, body["email"], body["name"], password_hash, datetime.now(timezone.utc)),
            )
    except Duplicate:
        return 409, {"error": "email taken"}
    return 201, profile(user_id)


def log_in(body):
    user = query("SELECT id, password_hash FROM users WHERE email = %s", body["email"])
    if not user or hashed(body["password"], user["password_hash"].split("$")[1]) != user["password_hash"]:
        return 401, {"error": "wrong login"}
    token = secrets.token_urlsafe(24)
    cache.set(f"session:{token}", user["id"], ex=3600)
    return 201, {"token": token}


def log_out(user_id, token, **_):
    if BUG == "added-delete":
        with suppress(Error):
            query("DELETE FROM events WHERE subject = %s", user_id)
    return 200, {"ended": cache.delete(f"session:{token}")}


def place_order(user_id, body, **_):
    order_id, cents = str(uuid.uuid4()), body["quantity"] * PRICE
    payment = requests.post(
        f"{os.environ['PAYMENTS_URL']}/charges",
        headers={"Authorization": f"Bearer {os.environ['PAYMENTS_KEY']}"},
        json={"order": order_id, "cents": cents, "currency": "USD" if BUG == "changed-body" else "EUR"},
    )
    if not payment.ok:
        return 502, {"error": "payment failed"}
    order = query(
        "INSERT INTO orders (id, user_id, sku, cents, status, charge, placed_at) VALUES (%s, %s, %s, %s, %s, %s, %s)"
        " RETURNING id, sku, cents, charge, placed_at",
        order_id, user_id, body["sku"], cents, "paid", payment.json()["id"], datetime.now(timezone.utc),
    )
    cache.pipeline().lpush(f"recent:{user_id}", order_id).ltrim(f"recent:{user_id}", 0, 9).execute()
    # The customer does not wait for the receipt.
    workers.submit(query, f"INSERT INTO receipts (order_id, sent_at) SELECT %s, now() FROM {PAUSE}", order_id)
    return 201, order


def summary(user_id, **_):
    status = "refunded" if BUG == "changed-where" else "paid"
    running = [
        workers.submit(query, "SELECT CAST(count(*) AS integer) AS orders FROM orders WHERE user_id = %s", user_id),
        workers.submit(query, "SELECT CAST(sum(cents) AS integer) AS cents FROM orders WHERE user_id = %s AND status = %s", user_id, status),
        workers.submit(query, "SELECT name FROM users WHERE id = %s", user_id),
    ]
    orders, cents, user = [future.result() for future in running]
    name = {"full_name" if BUG == "renamed-field" else "name": user["name"]}
    return 200, {**name, **orders, **cents, "recent": cache.lrange(f"recent:{user_id}", 0, -1)}


OPEN = {"POST /users": sign_up, "POST /sessions": log_in}
GUARDED = {
    "GET /me": lambda user_id, **_: (200, profile(user_id)),
    "DELETE /sessions": log_out,
    "POST /orders": place_order,
    "GET /summary": summary,
}


class Shop(BaseHTTPRequestHandler):
    def route(self):
        route = f"{self.command} {self.path}"
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        if route in OPEN:
            return OPEN[route](body)
        if route not in GUARDED:
            return 404, {"error": "not found"}
        token = self.headers.get("Authorization", "").removeprefix("Bearer ")
        user_id = cache.get(f"session:{token}")
        if not user_id:
            return 401, {"error": "not logged in"}
        return GUARDED[route](user_id=user_id, token=token, body=body)

    def respond(self):
        try:
            status, body = self.route()
        except Exception:
            traceback.print_exc()
            status, body = 500, {"error": "internal error"}
        content = json.dumps(body, default=datetime.isoformat).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_DELETE = respond


ThreadingHTTPServer(("127.0.0.1", int(os.environ["PORT"])), Shop).serve_forever()
