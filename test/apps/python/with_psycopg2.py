import os
from contextlib import contextmanager

import psycopg2.errors
import psycopg2.extras
import psycopg2.pool

Error, Duplicate = psycopg2.Error, psycopg2.errors.UniqueViolation
PAUSE = "pg_sleep(0.05)"

pool = psycopg2.pool.ThreadedConnectionPool(2, 8, os.environ["DATABASE_URL"])


@contextmanager
def transaction():
    connection = pool.getconn()
    try:
        with connection, connection.cursor(cursor_factory=psycopg2.extras.RealDictCursor) as cursor:
            yield cursor
    finally:
        pool.putconn(connection)
