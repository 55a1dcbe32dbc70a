import os
from contextlib import contextmanager
from urllib.parse import urlparse

import pymysql.cursors

Error, Duplicate = pymysql.Error, pymysql.IntegrityError
PAUSE = "(SELECT sleep(0.05)) AS pause"

url = urlparse(os.environ["DATABASE_URL"])


@contextmanager
def transaction():
    """A connection for each transaction, as PyMySQL has no pool."""
    login = {"user": url.username, "password": url.password, "database": url.path[1:]}
    with pymysql.connect(host=url.hostname, port=url.port, cursorclass=pymysql.cursors.DictCursor, **login) as connection:
        try:
            yield connection.cursor()
            connection.commit()
        except Error:
            connection.rollback()
            raise
